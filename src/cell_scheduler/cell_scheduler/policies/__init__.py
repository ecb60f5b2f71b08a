"""Scheduling policies, by name."""

import math

from cell_model.errors import InputError, quote, suggest
from cell_scheduler.policies.johnson import Johnson
from cell_scheduler.policies.policy import Policy
from cell_scheduler.policies.shared_buffer import SharedBuffer

POLICIES: dict[str, Policy] = {
    "fcfs": SharedBuffer(rank=lambda _: 0.0),
    "edd": SharedBuffer(rank=lambda order: math.inf if order.due is None else order.due),
    "johnson": Johnson(),
}
DEFAULT_POLICY = "johnson"


def policy_named(name: str) -> Policy:
    """Return a policy, or raise InputError."""
    if name not in POLICIES:
        raise InputError(f"There is no policy {quote(name)}. {suggest(name, POLICIES)}")
    return POLICIES[name]
