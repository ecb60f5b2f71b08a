"""Conversion between dataclasses or commands and the messages that have the same field names.

ROS has no None: an absent text travels as "", and an absent number as -1. An order's details travel
as one text, since a message for each would make a long book several times as costly.
"""

from collections.abc import Callable
from dataclasses import is_dataclass
from enum import Enum
from functools import cache, lru_cache, partial
from types import NoneType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from cell_interfaces import msg
from cell_model.commands.base import Command
from cell_model.errors import quote
from cell_model.state.orders import MOST_OPEN_ORDERS, RECENT_ORDERS, Detail, Order
from cell_model.state.replies import Reason, Reply

_Value = TypeVar("_Value")
_Convert = Callable[[Any], Any]

_ABSENT = {str: "", float: -1.0, int: -1}


def to_message(value: object, message_type: Any) -> Any:
    """Return a dataclass or a command as a message of the given type."""
    message = message_type()
    for name, write in _writers(type(value), message_type):  # type: ignore[arg-type]
        setattr(message, name, write(getattr(value, name)))
    return message


def from_message(message: Any, value_type: type[_Value]) -> _Value:
    """Return a message as a dataclass or a command.

    An unknown enum value raises ValueError, and a command's invalid value InputError.
    """
    readers = _readers(value_type)  # type: ignore[arg-type]
    values = {name: read(getattr(message, name)) for name, read in readers}
    if is_dataclass(value_type):
        return value_type(**values)
    return value_type.read(values)  # type: ignore[attr-defined,no-any-return]


def write_reply(response: Any, kind: type[Command], reply: Reply, revision: int | None) -> Any:
    """Fill a service's response with a reply and the order book's revision, and return it."""
    ros_types = response.get_fields_and_field_types()
    common = {
        "message": reply.message,
        "accepted": not reply.refusal,
        "success": not reply.refusal,  # A Trigger's name for it.
        "error_code": int(reply.refusal or 0),
        "revision": revision or 0,
    }
    for name in common.keys() & ros_types.keys():
        setattr(response, name, common[name])
    for name, value in reply.more.items():
        hint = kind.reply_types.get(name)
        setattr(response, name, _writer(hint, ros_types[name])(value) if hint else value)
    return response


def read_reply(response: Any, kind: type[Command]) -> Reply:
    """Return a service's response as a reply."""
    more = {name: getattr(response, name) for name in response.get_fields_and_field_types()}
    accepted = more.pop("success" if "success" in more else "accepted")
    code = more.pop("error_code", Reason.CONFLICT)
    for name, hint in kind.reply_types.items():
        more[name] = _reader(hint)(more[name])
    refusal = None if accepted else Reason(code)
    return Reply(more.pop("message"), refusal, more.pop("revision", 0), more)


def _field_types(value_type: type) -> dict[str, Any]:
    if issubclass(value_type, Command):
        return {name: field.annotation for name, field in value_type.model_fields.items()}
    return get_type_hints(value_type)


@cache
def _writers(value_type: type, message_type: Any) -> list[tuple[str, _Convert]]:
    ros_types = message_type.get_fields_and_field_types()
    hints = _field_types(value_type)
    return [(name, _writer(hint, ros_types[name])) for name, hint in hints.items()]


def _writer(hint: Any, ros_type: str) -> _Convert:
    if hint == tuple[Detail, ...]:
        return lambda details: "\n".join([f"{one.name}\t{one.value}" for one in details])
    if get_origin(hint) is tuple:
        write = _writer(get_args(hint)[0], ros_type)
        return lambda values: [write(value) for value in values]
    if NoneType in get_args(hint):
        plain = get_args(hint)[0]
        return lambda value: _ABSENT[plain] if value is None else plain(value)
    if is_dataclass(hint):
        message_type = getattr(msg, ros_type.rstrip(">").rpartition("/")[2])
        # Most entries are the same from one message to the next, and only orders are many.
        kept = 4096 if hint is Order else 256
        return lru_cache(maxsize=kept)(lambda value: to_message(value, message_type))
    if issubclass(hint, Enum):
        return lambda member: member.value
    convert: _Convert = hint
    return convert


@cache
def _readers(value_type: type) -> list[tuple[str, _Convert]]:
    return [(name, _reader(hint)) for name, hint in _field_types(value_type).items()]


@lru_cache(maxsize=MOST_OPEN_ORDERS + RECENT_ORDERS)
def _details(text: str) -> tuple[Detail, ...]:
    return tuple([Detail(*line.partition("\t")[::2]) for line in text.split("\n") if line])


def _reader(hint: Any) -> _Convert:
    if hint == tuple[Detail, ...]:
        return _details
    if get_origin(hint) is tuple:
        read = _reader(get_args(hint)[0])
        return lambda values: tuple(map(read, values))
    if NoneType in get_args(hint):
        absent = _ABSENT[get_args(hint)[0]]
        return lambda value: None if value == absent else value
    if isinstance(hint, type) and is_dataclass(hint):
        return lambda message: from_message(message, hint)
    if isinstance(hint, type) and issubclass(hint, Enum):
        return partial(_member, hint)
    convert: _Convert = hint
    return convert


def _member(kind: type[Enum], value: object) -> Enum:
    try:
        return kind(value)
    except ValueError:
        raise ValueError(f"{quote(value)} is no {kind.__name__}") from None
