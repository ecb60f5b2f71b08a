"""The policy that follows a plan for all open tasks, and commits only what starts now."""

from cell_scheduler.policies.rules import ByDueDate


class Lookahead(ByDueDate):
    """Decides at once from the current plan, while `planning` makes the next one."""

    basis = "the plan"
