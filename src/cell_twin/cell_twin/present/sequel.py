"""A run that goes on from a cell's present, and its outcome with times counted from there."""

from dataclasses import dataclass, replace
from datetime import datetime, timezone
from typing import TypeVar

from cell_model.plant.simulation import Simulation
from cell_model.state.utilisation import Activity
from cell_twin.present.learned import with_learned
from cell_twin.present.stored_cell import StoredCell
from cell_twin.sim import twin
from cell_twin.sim.outcome import OrderOutcome, Outcome, PaceHistory
from cell_twin.sim.scenario import Present, Scenario
from cell_twin.sim.timeline import Resource

_Record = TypeVar("_Record")

_ORDER_TIMES = (
    *("release", "due", "accepted_at", "ended_at"),
    *("cobot_start", "cobot_end", "worker_start", "worker_end"),
)
_FORECAST_TIMES = ("cobot_start", "worker_start", "finish", "earliest", "latest")


@dataclass(frozen=True)
class Sequel:
    """A present, and the scenario that follows it. Both are in the cell's time."""

    present: Present
    scenario: Scenario

    @classmethod
    def of(cls, cell: StoredCell, truth: Simulation, duration: float | None = None) -> "Sequel":
        """Return what follows a stored cell, for at most `duration` seconds."""
        scheduler, present = cell.scheduler, cell.present()
        scenario = Scenario(
            scheduler.plant,
            with_learned(truth, scheduler, cell.rejections),
            tuple(order.request for order in present.book.open.values()),
            datetime.fromtimestamp(present.book.epoch or 0.0, timezone.utc),
            duration and present.time + duration,
        )
        return cls(present, scenario)

    def run(self, policy: str, progress: twin.Progress | None = None) -> Outcome:
        """Play it under a policy. The outcome's times count from the present."""
        origin = self.present.time

        def tell(now: float, ended: int) -> None:
            if progress:
                progress(now - origin, ended)

        return _counted_from(twin.simulate(self.scenario, policy, tell, self.present), origin)


def _counted_from(outcome: Outcome, origin: float) -> Outcome:
    scenario = outcome.scenario
    scenario = replace(
        scenario,
        orders=tuple(_earlier(one, origin, "release", "due") for one in scenario.orders),
        start=datetime.fromtimestamp(scenario.clock.epoch + origin, timezone.utc),
        duration=scenario.duration and round(scenario.duration - origin, 6),
    )
    return replace(
        _earlier(outcome, origin, "makespan"),
        scenario=scenario,
        orders=tuple(_order(one, origin) for one in outcome.orders),
        resources=tuple(_resource(one, origin) for one in outcome.resources),
        paces=tuple(_paces(one, origin) for one in outcome.paces),
        operations=tuple(_earlier(one, origin, "start", "end") for one in outcome.operations),
    )


def _earlier(record: _Record, origin: float, *fields: str) -> _Record:
    """Return a dataclass in which the times in these fields count from `origin`."""
    times = {name: at for name in fields if (at := getattr(record, name)) is not None}
    shifted = {name: round(at - origin, 6) for name, at in times.items()}
    return replace(record, **shifted)  # type: ignore[type-var]


def _order(entry: OrderOutcome, origin: float) -> OrderOutcome:
    promise = entry.promise and _earlier(entry.promise, origin, *_FORECAST_TIMES)
    return replace(entry, order=_earlier(entry.order, origin, *_ORDER_TIMES), promise=promise)


def _resource(resource: Resource, origin: float) -> Resource:
    """A track counts the time before the run as idle."""
    spans = (replace(s, start=max(s.start, origin)) for s in resource.spans if s.end > origin)
    totals = dict(resource.totals)
    totals[Activity.IDLE] = max(round(totals.get(Activity.IDLE, 0.0) - origin, 6), 0.0)
    shifted = tuple(_earlier(span, origin, "start", "end") for span in spans)
    return replace(resource, spans=shifted, totals=totals)


def _paces(history: PaceHistory, origin: float) -> PaceHistory:
    estimates = tuple(_earlier(one, origin, "time") for one in history.estimates)
    return replace(history, estimates=estimates)
