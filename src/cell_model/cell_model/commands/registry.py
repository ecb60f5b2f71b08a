"""Every command of the cell."""

from cell_model.commands import control, orders, supply, workers
from cell_model.commands.base import Command

COMMANDS: tuple[type[Command], ...] = tuple(
    kind
    for module in (control, orders, workers, supply)
    for kind in vars(module).values()
    if getattr(kind, "__module__", None) == module.__name__ and isinstance(kind, type)
)
