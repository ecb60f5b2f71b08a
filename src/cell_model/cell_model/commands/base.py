"""What a command's declaration is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

from pydantic.alias_generators import to_snake

from cell_model import names
from cell_model.commands.values import Values

_Command = TypeVar("_Command", bound="Command")


@dataclass(frozen=True)
class Route:
    """An HTTP route. Fields that are not in its path go in its JSON body."""

    method: str
    path: str
    summary: str = ""
    """By default the command's docstring."""
    fixed: Mapping[str, object] = field(default_factory=dict)
    """Values that the route sets itself."""
    name: str = ""
    """Its OpenAPI operationId. By default the service's name."""
    open_to_worker: bool = False
    """Whether the token of the `{worker}` in its path will do, beside the shift lead's."""
    button: str = ""
    """If given, the overview gets a form for the route, with this on its button."""


@dataclass(frozen=True)
class Subcommand:
    """A `cell` subcommand. Required fields are its arguments, and the others its options."""

    words: str
    summary: str = ""
    """By default the command's docstring."""
    fixed: Mapping[str, object] = field(default_factory=dict)
    """Values that the subcommand sets itself."""


class Command(Values):
    """A request to the cell. The class and its fields have the names of its .srv file's."""

    service: ClassVar[str]
    """The ROS service's name in the cell's namespace: the class's name in snake case."""
    owner: ClassVar[str] = names.SCHEDULER
    """The node that carries it out."""
    routes: ClassVar[tuple[Route, ...]] = ()
    subcommands: ClassVar[tuple[Subcommand, ...]] = ()
    conflict: ClassVar[str] = ""
    """When it is refused as CONFLICT, if ever, for the OpenAPI document."""
    unknown: ClassVar[str] = ""
    """When it is refused as UNKNOWN, likewise."""
    id_field: ClassVar[str] = "id"
    """The field, if it has it, whose value an HTTP answer repeats as `id`."""
    reply_types: ClassVar[Mapping[str, Any]] = {}
    """The types of those fields of the response that hold messages."""

    def __init_subclass__(cls) -> None:
        cls.service = to_snake(cls.__name__)

    def idempotent(self: _Command) -> _Command:
        """Return the command in a form that is safe to send twice."""
        return self


class FleetCommand(Command):
    """A command for the fleet, which only a plant with a floor has."""

    owner = names.FLEET
    unknown = "The plant has no such thing."
    shown_on: ClassVar[str] = names.STOCK
    """The topic that shows its effect."""
