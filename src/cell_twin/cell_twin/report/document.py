"""Runs as the JSON document of `cell simulate`."""

from collections.abc import Sequence
from dataclasses import asdict

from cell_model.state.orders import OrderState
from cell_model.state.tasks import Phase
from cell_twin.sim.outcome import OrderOutcome, Outcome, PaceHistory

Json = dict[str, object]


def document(outcome: Outcome, compared: Sequence[Outcome] = ()) -> Json:
    """Return one run in full, with the figures of those that it is compared with."""
    scenario = outcome.scenario
    workers = scenario.plant.worker
    whole = {
        **_figures(outcome),
        "seed": scenario.truth.seed,
        "start": scenario.local_start and scenario.local_start.isoformat(),
        "end": outcome.local_end and outcome.local_end.isoformat(),
        "orders": [_order(entry) for entry in outcome.orders],
        "operations": operations(outcome),
        "paces": [_pace("worker", one) for one in outcome.paces if one.resource in workers],
        "device_paces": [
            _pace("device", one) for one in outcome.paces if one.resource not in workers
        ],
    }
    return whole | {"compare": [_figures(run) for run in compared]} if compared else whole


def record(outcome: Outcome) -> Json:
    """Return a stretch of a real run, without what only a simulated one has."""
    simulated = ("policy", "ending", "resumes", "seed", "paces", "device_paces", "operations")
    return {key: value for key, value in document(outcome).items() if key not in simulated}


def plan(outcome: Outcome) -> Json:
    """Return a planned run, as `cell plan schedule` prints it."""
    start, end = outcome.scenario.local_start, outcome.local_end
    return {
        "makespan": outcome.makespan,
        "lateness": round(outcome.lateness, 6),
        "late": len(outcome.late),
        "start": start and start.isoformat(),
        "end": end and end.isoformat(),
        "operations": operations(outcome),
    }


def operations(outcome: Outcome) -> list[Json]:
    """Return a row for each stretch of work. Only a loading or unloading has a `phase`."""
    rows: list[Json] = []
    for one in outcome.operations:
        row: Json = {"order": one.order, "operation": one.operation, "batch": one.batch}
        if one.phase is not Phase.WORK:
            row["phase"] = one.phase.value
        rows.append(row | {"units": one.units, "by": [*one.by], "start": one.start, "end": one.end})
    return rows


def _pace(key: str, history: PaceHistory) -> Json:
    return {key: history.resource, **asdict(history.estimates[-1].pace), "truth": history.truth}


def _figures(outcome: Outcome) -> Json:
    figures: Json = {
        "policy": outcome.policy,
        "ending": outcome.ending.value,
        "makespan": outcome.makespan,
        "output": outcome.output,
        "lateness": round(outcome.lateness, 6),
        "late": len(outcome.late),
        "done": outcome.count(OrderState.DONE),
        "failed": outcome.count(OrderState.FAILED),
        "open": outcome.open,
        "resumes": outcome.resumes,
        "figures": asdict(outcome.figures),
        "resources": [
            {
                "id": resource.id,
                "kind": resource.kind.value,
                "use": round(resource.use(), 6),
                "seconds": {a.value: round(time, 6) for a, time in resource.seconds().items()},
            }
            for resource in outcome.resources
        ],
    }
    if outcome.supply:
        figures["supply"] = {
            key: round(value, 6) if isinstance(value, float) else value
            for key, value in asdict(outcome.supply).items()
        } | {"policy": outcome.scenario.plant.supply.policy}
    return figures


def _order(entry: OrderOutcome) -> Json:
    order = entry.order
    fields = (
        *("id", "product", "quantity", "priority", "release", "due", "cobot", "worker"),
        *("cobot_start", "cobot_end", "worker_start", "worker_end", "changeover", "waited"),
        *("good", "scrap", "rework", "closed_short"),
    )
    forecast = None
    if entry.promise and entry.promise.finish is not None:
        forecast = {key: getattr(entry.promise, key) for key in ("finish", "earliest", "latest")}
    return {
        **{field: getattr(order, field) for field in fields},
        "details": [vars(detail) for detail in order.details],
        "state": order.state.value,
        "batches": order.batches,
        "operations": [vars(operation) for operation in order.operations],
        "lateness": entry.lateness,
        "forecast": forecast,
        "reason": entry.reason,
        "obstacle": entry.obstacle,
    }
