"""The subcommands that the commands declare, such as `cell restock` and `cell order submit`."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from typing import TYPE_CHECKING, Annotated, Any

import typer
from pydantic.fields import FieldInfo

from cell_bringup.commands.live.remote import running_cell, show_answer
from cell_bringup.commands.options import parsed, with_parameters
from cell_bringup.commands.output import AsJson, print_json
from cell_model import names
from cell_model.commands.base import Command, Subcommand
from cell_model.commands.registry import COMMANDS
from cell_model.commands.values import is_time, read_moment
from cell_model.errors import InputError
from cell_model.plant.fields import check_id
from cell_model.state.orders import order_time
from cell_model.state.replies import Reply

if TYPE_CHECKING:
    from cell_bringup.ros.link import CellLink

_WHEN = "Cell time (90, 1h30m), time from now (+10m) or a date and time."


def add_subcommands(app: typer.Typer, groups: dict[str, typer.Typer]) -> None:
    """Add each declared subcommand to `app`, or to its group. A new group joins `groups`."""
    for kind in COMMANDS:
        for subcommand in kind.subcommands:
            group, _, name = subcommand.words.rpartition(" ")
            parent = groups.setdefault(group, typer.Typer(no_args_is_help=True)) if group else app
            summary = subcommand.summary or kind.__doc__
            parent.command(name, help=summary)(_callback(kind, subcommand))


def _callback(kind: type[Command], subcommand: Subcommand) -> Callable[..., None]:
    def callback(as_json: bool, **given: Any) -> None:
        given = {name: value for name, value in given.items() if value is not None}
        _run(kind, given | dict(subcommand.fixed), as_json=as_json)

    fields = {k: info for k, info in kind.user_fields().items() if k not in subcommand.fixed}
    parameters = [_parameter(kind, name, info) for name, info in fields.items()]
    return with_parameters(callback, [*parameters, _keyword("as_json", AsJson, False)])


def _parameter(kind: type[Command], name: str, info: FieldInfo) -> inspect.Parameter:
    plain = int if info.annotation == int | None else info.annotation
    value_type: Any = plain if plain in (int, float, bool) else str
    text = info.description
    if is_time(info):
        value_type = str
        text = f"{_WHEN} Or 'none'." if kind.partial else _WHEN
    least = next((mark.ge for mark in info.metadata if hasattr(mark, "ge")), None)
    most = next((mark.le for mark in info.metadata if hasattr(mark, "le")), None)
    if least is not None:
        least = min(least, 0)  # The model refuses 0 with the fix, and also as JSON.
    if info.is_required():
        metavar = "ID" if name == "id" else None
        argument = typer.Argument(metavar=metavar, min=least, max=most, help=text)
        return _keyword(name, Annotated[value_type, argument], inspect.Parameter.empty)
    default = None if kind.partial or value_type is str else info.default
    option = typer.Option(_label(kind, name), min=least, max=most, help=text)
    return _keyword(name, Annotated[value_type | None, option], default)


def _keyword(name: str, annotation: object, default: object) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _label(kind: type[Command], name: str) -> str:
    return name.upper() if kind.model_fields[name].is_required() else f"--{name.replace('_', '-')}"


def _run(kind: type[Command], given: dict[str, Any], *, as_json: bool) -> None:
    with ExitStack() as stack:
        # Only a time needs the cell to be read, so other mistakes are reported without one.
        cell = cache(lambda: stack.enter_context(running_cell()))
        command = _read(kind, given, cell, as_json=as_json).idempotent()
        if kind.owner == names.FLEET:
            reply, about = _call_fleet(cell(), command), {}
        else:
            reply, about = cell().call(command), command.model_dump(include={"id"})
    show_answer(reply, as_json=as_json, **about, **reply.late_field)


def _read(
    kind: type[Command], given: dict[str, Any], cell: Callable[[], "CellLink"], *, as_json: bool
) -> Command:
    label = partial(_label, kind)
    if "id" in given:
        parsed(label("id"), check_id, given["id"])
    if kind.partial:
        *others, last = [n for n, info in kind.user_fields().items() if not info.is_required()]
        if given.keys().isdisjoint((*others, last)):
            options = ", ".join(map(label, others))
            raise InputError(f"Say what to change: {options} or {label(last)}.")
        for name, value in given.items():
            if is_time(kind.model_fields[name]) and value.casefold() == "none":
                given[name] = None
    repeat_of = None if kind.partial else given.get("id")
    try:
        return kind.read(given, partial(_read_time, cell, repeat_of), label)
    except InputError as error:
        if as_json:
            print_json({"accepted": False, "message": str(error)})
        raise


def _read_time(
    join: Callable[[], "CellLink"], repeat_of: str | None, field: str, text: str
) -> float:
    moment = read_moment(field, text.removeprefix("+"))
    cell = join()
    clock = cell.wait_for(lambda: cell.assignments).clock
    if not text.startswith("+"):
        return order_time(field, clock.cell_time(moment))
    # For an order that is submitted again, "from now" means from the first time.
    first = repeat_of and cell.wait_for(lambda: cell.book).order(repeat_of)
    stored: float | None = getattr(first, field, None)
    return order_time(field, clock.cell_time(moment, cell.time())) if stored is None else stored


def _call_fleet(cell: "CellLink", command: Command) -> Reply:
    cell.wait_for(lambda: cell.status)
    try:
        return cell.call(command)
    except TimeoutError:
        raise InputError(
            "The cell's fleet node does not answer. Only a plant with a floor has one."
        ) from None
