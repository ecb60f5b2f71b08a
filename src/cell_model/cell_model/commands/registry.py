"""Every command of the cell: those that the modules of this package declare."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from cell_model import commands
from cell_model.commands.base import Command

_DECLARE_NONE = ("base", "registry", "values")


def _declared_in(module: ModuleType) -> list[type[Command]]:
    classes = (one for one in vars(module).values() if isinstance(one, type))
    return [
        one for one in classes if issubclass(one, Command) and one.__module__ == module.__name__
    ]


COMMANDS: tuple[type[Command], ...] = tuple(
    kind
    for found in iter_modules(commands.__path__)
    if found.name not in _DECLARE_NONE
    for kind in _declared_in(import_module(f"{commands.__name__}.{found.name}"))
)
