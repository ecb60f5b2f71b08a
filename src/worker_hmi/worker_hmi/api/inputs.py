"""Reading the path, query and body of a request into the model that its route takes."""

import json
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any

from aiohttp import web

from cell_model.commands.values import Values, is_time, read_moment
from cell_model.errors import InputError, quote, suggest
from cell_model.plant.fields import check_id
from cell_model.state.orders import order_time
from worker_hmi.api import limits
from worker_hmi.api.operation import Operation, Refusal, wall_clock, worker_in_path
from worker_hmi.feed import Cell

_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_MOST_DIGITS = 100


async def read_values(operation: Operation, request: web.Request, cell: Cell) -> Values | None:
    """Return a request's values, or raise InputError with all that is wrong in them."""
    if (model := operation.takes) is None:
        return None
    given: dict[str, Any] = {}
    if operation.has_query:
        given = _from_query(operation, request.query.items())
    elif operation.fields:
        given = _from_json(operation, await limits.read_body(request, limits.LARGEST_BODY))
    values = _from_path(request, cell) | dict(operation.fixed)
    problems = []
    for key, value in given.items():
        if key not in operation.fields:
            problems.append(f"{quote(key)}: unknown key. {suggest(key, operation.fields)}")
        elif value is not None or (model.partial and is_time(model.model_fields[key])):
            values[key] = value

    def read_time(field: str, value: object) -> float:
        moment = read_moment(field, value)
        return order_time(field, wall_clock(cell).cell_time(moment))

    try:
        checked = model.read(values, read_time)
    except InputError as error:
        raise InputError.listing([*str(error).splitlines(), *problems]) from None
    if problems:
        raise InputError.listing(problems)
    return checked


def _from_path(request: web.Request, cell: Cell) -> dict[str, object]:
    if "worker" in request.match_info:
        worker_in_path(request, cell)
    for name in request.match_info.values():
        try:
            check_id(name)
        except ValueError:
            raise Refusal(HTTPStatus.NOT_FOUND, f"Nothing has the id {quote(name)}.") from None
    return dict(request.match_info)


def _from_json(operation: Operation, body: bytes) -> dict[str, Any]:
    try:
        given = json.loads(body, object_pairs_hook=_without_repeats, parse_float=_number)
    except (ValueError, RecursionError):
        problem = "The body is not JSON."
    else:
        if isinstance(given, dict):
            return given
        problem = "The body is not a JSON object."
    keys = " and ".join(map(json.dumps, operation.required))
    keys = keys or " or ".join(map(json.dumps, operation.fields))
    raise InputError(f"{problem} Send an object with {keys}.")


def _number(text: str) -> int | float:
    """JSON does not tell 3.0 from 3."""
    number = float(text)
    return int(number) if number.is_integer() else number


def _from_query(operation: Operation, pairs: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """An empty value counts as left out, and only the key of a list may be repeated."""
    single: list[tuple[str, object]] = []
    lists: dict[str, list[str]] = {}
    for key, text in pairs:
        if key == "token" or not text:
            continue
        kind = operation.fields.get(key, {}).get("type")
        if kind == "array":
            lists.setdefault(key, []).append(text)
        elif kind == "boolean":
            single.append((key, _FLAGS.get(text.lower(), text)))
        elif kind == "integer" and text.isascii() and text.isdigit() and len(text) < _MOST_DIGITS:
            single.append((key, int(text)))
        else:
            single.append((key, text))
    return _without_repeats(single) | lists


def _without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"{quote(key)}: the key is there twice. Remove one.")
        found[key] = value
    return found
