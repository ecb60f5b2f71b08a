"""Turning a situation into a planning problem."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cell_model.plant.plant import Plant
from cell_model.state.orders import Order, OrderState, WorkerState
from cell_scheduler.options.availability import Availability
from cell_scheduler.planning import under_way
from cell_scheduler.planning.plain import on_shift
from cell_scheduler.planning.problem import (
    ANYONE,
    GROUPS,
    KIT,
    RELEASED,
    UNRELEASED,
    Floats,
    Ints,
    Problem,
)
from cell_scheduler.planning.working_time import planned_cobots, span_tables
from cell_scheduler.policies.plan_repair import Plan, rank
from cell_scheduler.policy import Situation

_EXPLORATION = 0.1
"""Trying a pace is worth this share of the product's work, for each unit of its spread."""

_floats: Callable[..., Floats] = partial(np.array, dtype=np.float64)
_ints: Callable[..., Ints] = partial(np.array, dtype=np.int64)


@dataclass(frozen=True)
class ProblemContext:
    """A problem, with what links it to the situation: the order behind each job, and the paces."""

    situation: Situation
    availability: Availability
    benches: Mapping[str | None, Order]
    """By worker, the order that they have begun."""
    jobs: list[Order]
    problem: Problem
    spread: Floats
    """The uncertainty of the pace, by worker and product."""

    def encode(self, plan: Plan) -> tuple[Ints, Ints]:
        """Return a plan that has every job as indices: its sequence, and each job's worker."""
        jobs = {order.id: index for index, order in enumerate(self.jobs)}
        workers = {worker.id: index for index, worker in enumerate(self.situation.workers)}
        sequence = _ints([jobs[name] for name in plan if name in jobs])
        worker_of = _ints([workers.get(plan[order.id] or "", ANYONE) for order in self.jobs])
        worker_of[np.isinf(self.problem.work[np.arange(len(worker_of)), worker_of])] = ANYONE
        return sequence, worker_of

    def decode(self, sequence: Ints, worker_of: Ints) -> Plan:
        """Return the plan that `encode` would turn into these indices."""
        workers, chosen = self.situation.workers, worker_of.tolist()
        return {self.jobs[job].id: workers[chosen[job]].id for job in sequence.tolist()}


def build_problem(situation: Situation, promises: Mapping[str, float]) -> ProblemContext:
    """Return the problem of planning the feasible orders that no worker has begun."""
    now, plant, workers = situation.now, situation.plant, situation.workers
    availability = Availability(situation)
    waiting = (OrderState.QUEUED, OrderState.PICKING, OrderState.BUFFERED)
    jobs = [o for o in situation.orders if o.state in waiting and availability.is_feasible(o)]
    names = {product.id: index for index, product in enumerate(plant.products)}
    product = _ints([names[order.product] for order in jobs])
    quantity = _floats([order.quantity for order in jobs])
    stage = _ints([_stage(order, now) for order in jobs])
    benches = {o.worker: o for o in situation.orders if o.state is OrderState.ASSEMBLING}
    at_cobots = [order for order in situation.orders if order.state.at_cobot]
    refill = _refill_time(plant)

    cobot_time = _floats([made.cobot_time for made in plant.products])[product]
    bins = [max(availability.at_cobot(c.id, name).on_hand for c in plant.cobots) for name in names]
    short = np.maximum(quantity - np.maximum(_floats(bins), 0)[product], 0)

    unit_time = _floats([_unit_times(worker, benches.get(worker.id), now) for worker in workers])
    spread = _floats([[pace.spread for pace in worker.paces] for worker in workers])
    most = _floats([[availability.most_units(w.id, name) for name in names] for w in workers])
    boxes = _floats([[availability.at_bench(w.id, n).on_hand for n in names] for w in workers])
    lacking = np.maximum(quantity[:, None] - np.maximum(boxes, 0).T[product], 0)
    work = quantity[:, None] * unit_time.T[product]
    done_by = np.where(lacking > 0, refill + lacking * unit_time.T[product], 0.0)
    allowed = quantity[:, None] <= most.T[product]
    for job, order in enumerate(jobs):
        if order.worker:
            allowed[job] &= [worker.id == order.worker for worker in workers]

    untried = [
        [not pace.samples and not (w.order and w.product == pace.product) for pace in w.paces]
        for w in workers
    ]
    open_work = np.bincount(product, quantity, len(names)) * unit_time / len(workers)
    # A lone worker gets all the work anyway, so trying their pace gains nothing.
    exploration_bonus = _EXPLORATION * spread * open_work * np.array(untried) * (len(workers) > 1)
    top_priorities = sorted({order.priority for order in jobs})[-GROUPS:]
    pick = np.where(stage == KIT, 0.0, quantity * cobot_time)
    ready = np.maximum(_floats([order.release for order in jobs]) - now, 0.0)
    changeover = _changeovers(plant)
    running = [under_way.assembly_left(benches[w.id], w, now) for w in workers if w.id in benches]
    assembly = work.max(axis=1, initial=0).sum() + len(jobs) * changeover.max() + sum(running)
    picks_left = {o.id: under_way.pick_left(o, situation) for o in at_cobots}
    picking, latest_release = pick.sum() + sum(picks_left.values()), ready.max(initial=0.0)
    cobot_spans, (span_start, span_end) = span_tables(situation, latest_release, picking, assembly)
    cobot_free = np.zeros(len(cobot_spans[0]))
    picked_at = dict(picks_left)
    for index, cobot in enumerate(planned_cobots(situation)):
        spans = (cobot_spans[0][index], cobot_spans[1][index])
        for order in (order for order in at_cobots if order.cobot == cobot):
            cobot_free[index] = picked_at[order.id] = on_shift(*spans, 0.0, picks_left[order.id])[1]
    ready = _floats([picked_at.get(order.id, at) for order, at in zip(jobs, ready, strict=True)])
    kits = sum(o.state.at_cobot or o.state is OrderState.BUFFERED for o in situation.orders)
    problem = Problem(
        stage=stage,
        product=product,
        ready=ready,
        pick=pick,
        picked_by=np.where(short > 0, refill + short * cobot_time, 0.0),
        work=np.ascontiguousarray(np.where(allowed, work, np.inf)),
        done_by=np.ascontiguousarray(done_by),
        due=_floats([math.inf if order.due is None else order.due - now for order in jobs]),
        rank=_ints([rank(order, situation) for order in jobs]),
        group=np.searchsorted(top_priorities, [order.priority for order in jobs]).astype(np.int64),
        promised=_floats([promises.get(order.id, math.nan) - now for order in jobs]),
        changeover=changeover,
        exploration_bonus=exploration_bonus,
        cobot_free=cobot_free,
        cobot_span_start=cobot_spans[0],
        cobot_span_end=cobot_spans[1],
        worker_free=np.zeros(len(workers)),
        set_up_for=_ints([names.get(w.product or "", len(names)) for w in workers]),
        span_start=span_start,
        span_end=span_end,
        room=len(jobs) if plant.buffer is None else min(plant.buffer - kits, len(jobs)),
    )
    context = ProblemContext(situation, availability, benches, jobs, problem, spread)
    problem.worker_free[:] = workers_free(context, [0.5] * len(workers))
    return context


def workers_free(context: ProblemContext, quantiles: Sequence[float]) -> list[float]:
    """Return when each worker is free, if their current order takes a quantile of its time."""
    situation, problem, free = context.situation, context.problem, []
    for index, (worker, quantile) in enumerate(zip(situation.workers, quantiles, strict=True)):
        back = under_way.break_left(worker, situation)
        if order := context.benches.get(worker.id):
            if order.waiting_for:
                waited = situation.now - (order.held_since or situation.now)
                back = max(back, _refill_time(situation.plant) / 2, waited / 2)
            left = under_way.assembly_left(order, worker, situation.now, quantile)
            back = on_shift(problem.span_start[index], problem.span_end[index], back, left)[1]
        free.append(back)
    return free


def _refill_time(plant: Plant) -> float:
    """Return roughly how long a box takes to come: to the market and on, and three handlings."""
    floor = plant.floor
    if floor is None or not floor.boxes or not floor.maus:
        return 0.0
    longest = max(math.dist(floor.places[b.market], floor.places[b.station]) for b in floor.boxes)
    return 3 * floor.handling_time + 3 * longest / min(mau.speed for mau in floor.maus)


def _stage(order: Order, now: float) -> int:
    if order.state is not OrderState.QUEUED:
        return KIT
    return RELEASED if order.release <= now else UNRELEASED


def _unit_times(worker: WorkerState, order: Order | None, now: float) -> list[float]:
    """Return a worker's seconds per unit, raised where their first order runs over its estimate."""
    times = [pace.unit_time for pace in worker.paces]
    for index, pace in enumerate(worker.paces):
        if order and pace.product == order.product and not pace.samples:
            total = order.worked(now) + under_way.assembly_left(order, worker, now)
            times[index] *= min(max(total / under_way.expected_work(order, worker)[0], 1), 5)
    return times


def _changeovers(plant: Plant) -> Floats:
    if not any(made.changeover_time or made.changeover_from for made in plant.products):
        return np.zeros((len(plant.products) + 1, len(plant.products)))
    before = [*plant.product, None]
    return _floats([[made.changeover(name) for made in plant.products] for name in before])
