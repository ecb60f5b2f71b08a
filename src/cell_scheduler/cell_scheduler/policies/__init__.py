"""Scheduling policies, by name: ours, and those that other packages plug in."""

from collections.abc import Callable
from importlib.metadata import entry_points

from cell_model.errors import InputError, quote, suggest
from cell_scheduler.policies.johnson import Johnson
from cell_scheduler.policies.lookahead import Lookahead
from cell_scheduler.policies.plugin import load_plugin
from cell_scheduler.policies.rules import ByArrival, ByDueDate

AnyPolicy = Lookahead | ByArrival

POLICIES: dict[str, Callable[[], AnyPolicy]] = {
    "lookahead": Lookahead,
    "fcfs": ByArrival,
    "edd": ByDueDate,
    "johnson": Johnson,
}
DEFAULT_POLICY = "lookahead"
ENTRY_POINTS = "cobot_cell.policies"


def policy_names() -> list[str]:
    """Return the name of every policy, ours first."""
    return list(dict.fromkeys([*POLICIES, *sorted(entry_points(group=ENTRY_POINTS).names)]))


def policy_named(name: str) -> AnyPolicy:
    """Return a new instance of a policy, or raise InputError."""
    if name in POLICIES:
        return POLICIES[name]()
    for entry in entry_points(group=ENTRY_POINTS, name=name):
        return load_plugin(entry)
    raise InputError(f"There is no policy {quote(name)}. {suggest(name, policy_names())}")
