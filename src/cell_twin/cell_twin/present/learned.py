"""What a cell has learned, as the truth for whatever the `simulation:` section leaves open."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from cell_model.plant.routing import Operation
from cell_model.plant.simulation import SimulatedYield, Simulation
from cell_scheduler.book.events import UnitsRejected
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.pace import Estimates
from cell_scheduler.scheduler import Scheduler

_PRIOR_UNITS = 20
"""Each operation counts as having passed so many further units without a loss."""

_MOST_LOST = 0.5
"""The largest share of an operation's units that is expected to fail. More is a passing fault."""


class LearnedSimulation(Simulation):
    """A `simulation:` section in which some resources keep the paces that the cell has seen."""

    estimates: dict[str, Any]

    def mean_time(self, worker: str, product: str, operation: Operation, standard: float) -> float:
        """Return the seconds that a worker or a device takes for a unit, on average."""
        learned: Estimates | None = self.estimates.get(worker)
        if learned is None:
            return super().mean_time(worker, product, operation, standard)
        return standard * learned.of(product, operation.id).factor


def with_learned(
    truth: Simulation, scheduler: Scheduler, rejections: Iterable[UnitsRejected]
) -> Simulation:
    """Return a section with the paces and yields that a cell has seen, where it states none."""
    # A cobot's learned pace includes its failed picks, which its entry acts out.
    stated = {one.id for one in truth.workers} | {one.id for one in truth.cobots}
    others = (name for name in scheduler.plant.kind if name not in stated)
    estimates = {name: scheduler.views.resources.estimates(name) for name in others}
    seen = _seen_yields(scheduler, rejections)
    unstated = (one for one in seen if not truth.yield_of(one.product or "", one.operation))
    values = {name: getattr(truth, name) for name in Simulation.model_fields}
    values |= {"estimates": estimates, "yields": (*truth.yields, *unstated)}
    return LearnedSimulation.model_construct(None, **values)


def _seen_yields(
    scheduler: Scheduler, rejections: Iterable[UnitsRejected]
) -> Iterator[SimulatedYield]:
    """Yield each operation's losses in the open and the latest ended orders."""
    book, plant = scheduler.book, scheduler.plant
    lost: dict[tuple[str, str], Counter[str | None]] = defaultdict(Counter)
    for event in rejections:
        order = book.orders.get(event.order)
        product = plant.product.get(order.product) if order else None
        if product is None or event.operation not in product.operation:
            continue
        if event.back_to in (None, *product.leading_to(event.operation)):
            lost[product.id, event.operation][event.back_to] += event.units
    passed = _passed(book)
    for (name, operation), units in lost.items():
        total = units.total()
        out_of = max(passed[name, operation] + _PRIOR_UNITS, total / _MOST_LOST)
        scrap = units.pop(None, 0)
        yield SimulatedYield(
            operation=operation,
            product=name,
            scrap=scrap / out_of,
            rework=(total - scrap) / out_of,
            back_to=max(units, key=units.__getitem__, default=None),
        )


def _passed(book: OrderBook) -> Counter[tuple[str, str]]:
    passed: Counter[tuple[str, str]] = Counter()
    for order in book.orders.values():
        for draw in order.draws:
            passed[order.product, draw.operation] += draw.units
    return passed
