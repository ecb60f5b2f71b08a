"""What a study takes from each run."""

from dataclasses import dataclass
from enum import Enum

from cell_twin.sim.outcome import Ending, Outcome
from cell_twin.sim.timeline import Kind


class Unit(str, Enum):
    """What a measure is counted in."""

    COUNT = ""
    SECONDS = "s"
    METRES = "m"
    SHARE = "share"


@dataclass(frozen=True)
class Measure:
    """A figure of a run. `key` names it in targets, tables and JSON.

    One that is shown `only_if_any` is left out of the tables where it is 0 in every set-up.
    """

    key: str
    title: str
    unit: Unit
    only_if_any: bool = False


OUTPUT = Measure("output", "output", Unit.COUNT)
MEASURES = (
    OUTPUT,
    Measure("makespan", "makespan", Unit.SECONDS),
    Measure("lateness", "lateness", Unit.SECONDS),
    Measure("late_orders", "late orders", Unit.COUNT),
    Measure("starved_time", "starved time", Unit.SECONDS),
    Measure("cobot_use", "cobot use", Unit.SHARE),
    Measure("machine_use", "machine use", Unit.SHARE),
    Measure("worker_use", "worker use", Unit.SHARE),
    Measure("line_use", "line use", Unit.SHARE),
    Measure("mau_use", "MAU use", Unit.SHARE),
    Measure("distance", "distance", Unit.METRES),
    Measure("deliveries", "deliveries", Unit.COUNT),
    Measure("returned", "parts returned", Unit.COUNT),
    Measure("scrap", "scrap", Unit.COUNT, only_if_any=True),
    Measure("rework", "rework", Unit.COUNT, only_if_any=True),
)


def figures_of(outcome: Outcome) -> dict[str, float]:
    """Return the measures that a run has. There is no makespan while an order is open."""
    figures = {"output": float(outcome.output)}
    if outcome.ending is Ending.STUCK:
        # It ended early, which would make its lateness and its waits look good.
        return figures
    if outcome.orders and not outcome.open:
        # Lines go on after the last order.
        ends = (entry.order.worker_end or 0.0 for entry in outcome.orders)
        figures["makespan"] = max(ends) if outcome.scenario.plant.lines else outcome.makespan
    if outcome.has_due_times:
        figures |= {"lateness": outcome.lateness, "late_orders": len(outcome.late)}
    for kind in Kind:
        if (use := outcome.use(kind)) is not None:
            figures[f"{kind.value}_use"] = use
    if outcome.orders:
        figures |= {"scrap": outcome.figures.scrap, "rework": outcome.figures.rework}
    if supply := outcome.supply:
        for key in ("starved_time", "distance", "deliveries", "returned"):
            figures[key] = getattr(supply, key)
    return {key: round(float(value), 6) for key, value in figures.items()}
