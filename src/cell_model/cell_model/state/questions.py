"""A question for the twin about a further order, and its answer. Times are cell time."""

from dataclasses import dataclass
from pathlib import Path

from cell_model.state.orders import OrderRequest

LONGEST_ANSWER = 120
"""Wall seconds that the twin may take for an answer."""


@dataclass(frozen=True)
class Question:
    """An order, and the cell that might take it. `plant` has the values of the plant file.

    `dated` says whether people read times as dates, and `silent` names the devices that do not
    answer although they are in service.
    """

    order: OrderRequest
    state: Path
    plant: object
    policy: str
    now: float
    dated: bool = False
    silent: tuple[str, ...] = ()


@dataclass(frozen=True)
class DelayedOrder:
    """An open order that would suffer. `DelayedOrder.msg` defines each field."""

    order: str
    due: float | None
    finish_without: float
    finish_with: float | None
    late_anyway: bool


@dataclass(frozen=True)
class TwinAnswer:
    """What the twin has found. `AskTwin.srv` defines each field."""

    message: str
    finish: float | None
    late: bool
    delayed: tuple[DelayedOrder, ...]
