"""What holds of every run, on random plants with every feature."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cell_model.plant.simulation import Simulation
from cell_model.state.orders import OrderState
from cell_model.state.utilisation import Activity
from cell_model.times import WallClock
from cell_scheduler.policies import POLICIES
from cell_twin.report.document import document
from cell_twin.sim.outcome import Ending
from cell_twin.sim.timeline import Kind
from cell_twin.sim.twin import simulate

repeatable = settings(derandomize=True, database=None, deadline=None, max_examples=25)

PRODUCTS = ("pump-1", "pump-2")
TICK = 2e-6
seconds = st.integers(5, 90).map(lambda tenths: tenths / 10)


@st.composite
def shifts(draw, name):
    start, length = draw(st.integers(0, 30)), draw(st.integers(20, 90))
    pause = {"start": start + 8, "end": start + draw(st.integers(9, 15))}
    return {"id": name, "start": start, "end": start + length} | {
        "every": length + draw(st.integers(0, 60)),
        "breaks": [pause] * draw(st.booleans()),
    }


@st.composite
def truths(draw, plant):
    pause = st.fixed_dictionaries({"start": st.integers(0, 120), "duration": st.integers(0, 40)})
    workers = [
        {
            "id": worker["id"],
            "assembly_time": {product: draw(seconds) for product in PRODUCTS},
            "variation": draw(st.sampled_from([0, 0.3])),
            "breaks": draw(st.lists(pause, max_size=2)),
        }
        for worker in plant["workers"]
    ]
    rates = st.sampled_from([0, 0.1, 0.6])
    cobots = [{"id": cobot["id"], "failure_rate": draw(rates)} for cobot in plant["cobots"]]
    return {"seed": draw(st.integers(0, 99)), "workers": workers, "cobots": cobots}


@st.composite
def plants(draw, pump_shop):
    if draw(st.integers(0, 3)) == 3:
        boxes = ("small-casings", "impellers", "bolts1", "bolts2")
        plant = pump_shop(boxes={box: draw(st.integers(0, 20)) for box in boxes})
    else:
        plant = {
            "products": [{"id": name} for name in PRODUCTS],
            "cobots": [{"id": f"cobot{n}"} for n in range(draw(st.integers(1, 3)))],
            "workers": [{"id": f"w{n}"} for n in range(draw(st.integers(1, 4)))],
        }
    for product in plant["products"]:
        product["cobot_time"], product["assembly_time"] = draw(seconds), draw(seconds)
        product["changeover_time"] = draw(st.sampled_from([0, 7.5]))
    for worker in plant["workers"]:
        worker["shifts"] = draw(st.sampled_from([None, ["a"], ["b"], ["a", "b"]]))
    for worker in plant["workers"][:-1]:
        worker["skills"] = draw(st.sampled_from([None, PRODUCTS[:1], PRODUCTS[1:], ()]))
    plant["shifts"] = [draw(shifts("a")), draw(shifts("b"))]
    plant["buffer"] = draw(st.sampled_from([None, 1, 2]))
    return plant | {"simulation": draw(truths(plant))}


order_books = st.lists(
    st.fixed_dictionaries(
        {
            "product": st.sampled_from(PRODUCTS),
            "quantity": st.integers(1, 6),
            "priority": st.sampled_from([0, 0, 0, 1]),
            "release": st.sampled_from([0, 0, 0, 17.3, 150]),
            "due": st.none() | st.integers(10, 200),
        }
    ),
    min_size=3,
    max_size=9,
)


def most_at_once(intervals):
    changes = Counter()
    for start, end in intervals:
        changes[start] += 1
        changes[end] -= 1
    return max((sum(n for t, n in changes.items() if t <= time) for time in changes), default=0)


def pick_ends(outcome):
    cobots = (resource for resource in outcome.resources if resource.kind is Kind.COBOT)
    return {span.order: span.end for cobot in cobots for span in cobot.spans}


def check_every_order_ends_once(outcome):
    assert outcome.ending is Ending.FINISHED, outcome.obstacles
    assert [entry.order.request for entry in outcome.orders] == list(outcome.scenario.orders)
    spent = defaultdict(float)
    for resource in outcome.resources:
        for span in resource.spans:
            spent[span.order, resource.id, span.activity] += span.end - span.start
    for order in (entry.order for entry in outcome.orders):
        product = outcome.scenario.plant.product[order.product]
        assert {name for o, name, _ in spent if o == order.id} <= {order.cobot, order.worker}
        assert order.release <= order.cobot_start
        if order.state is OrderState.FAILED:
            assert order.worker_start is None
            continue
        assert order.state is OrderState.DONE
        assert order.cobot_start < order.cobot_end <= order.worker_start < order.worker_end
        truth, assemble = outcome.scenario.truth, product.operation["assemble"]
        mean = truth.mean_time(order.worker, product.id, assemble, product.assembly_time)
        unit_time = mean * truth.luck(order.worker, order.id)
        for name, activity, expected in (
            (order.cobot, Activity.PICKING, order.quantity * product.cobot_time),
            (order.worker, Activity.ASSEMBLING, order.quantity * unit_time),
            (order.worker, Activity.CHANGEOVER, order.changeover),
        ):
            assert spent[order.id, name, activity] == pytest.approx(expected, abs=1e-4)


def check_one_thing_at_a_time(outcome):
    jobs, ends = defaultdict(list), pick_ends(outcome)
    for order in (entry.order for entry in outcome.orders):
        jobs[order.cobot].append((order.cobot_start, ends[order.id]))
        if order.worker_end:
            jobs[order.worker].append((order.worker_start, order.worker_end))
    for resource in outcome.resources:
        assert most_at_once(jobs[resource.id]) <= 1
        assert all(a.start < a.end == b.start for a, b in pairwise(resource.spans))
        assert (resource.spans[0].start, resource.spans[-1].end) == (0, outcome.makespan)


def check_shifts_breaks_and_skills(outcome):
    plant, truth = outcome.scenario.plant, outcome.scenario.truth
    products = {entry.order.id: entry.order.product for entry in outcome.orders}
    for worker in (resource for resource in outcome.resources if resource.kind is Kind.WORKER):
        for span in worker.spans:
            if span.activity not in (Activity.ASSEMBLING, Activity.CHANGEOVER):
                continue
            assert plant.worker[worker.id].can_assemble(products[span.order])
            for start, end in truth.breaks(worker.id):
                assert min(end, span.end) - max(start, span.start) < TICK
            on_shift = plant.calendar[worker.id].spans(span.start, WallClock(0))
            reached = span.start
            while reached < span.end - TICK:
                start, end = next(on_shift)
                assert start == reached
                reached = end


def check_buffers(outcome):
    buffers, ends = defaultdict(list), pick_ends(outcome)
    for order in (entry.order for entry in outcome.orders):
        own = order.worker if outcome.policy == "johnson" else None
        buffers[own].append((order.cobot_start, order.worker_start or ends[order.id]))
    for kits in buffers.values():
        assert most_at_once(kits) <= (outcome.scenario.plant.buffer or len(kits))


@pytest.mark.parametrize("policy", POLICIES)
@repeatable
@given(data=st.data(), orders=order_books)
def test_a_run_keeps_the_rules_of_the_shop(scenario, pump_shop, policy, data, orders):
    outcome = simulate(scenario(*orders, **data.draw(plants(pump_shop))), policy)
    check_every_order_ends_once(outcome)
    check_one_thing_at_a_time(outcome)
    check_shifts_breaks_and_skills(outcome)
    check_buffers(outcome)


@pytest.mark.parametrize("policy", POLICIES)
@settings(repeatable, max_examples=8)
@given(data=st.data(), orders=order_books)
def test_a_seed_repeats_its_run(scenario, pump_shop, policy, data, orders):
    run = scenario(*orders, **data.draw(plants(pump_shop)))
    assert document(simulate(run, policy)) == document(simulate(run, policy))


@settings(repeatable, max_examples=15)
@given(data=st.data(), orders=order_books)
def test_lookahead_cannot_tell_two_truths_apart_before_the_first_done(
    scenario, pump_shop, data, orders
):
    plant = data.draw(plants(pump_shop))
    # Only paces are hidden until a Done. A break, a failed pick or a drawn part shows at once.
    products = [product | {"bench_parts": {}} for product in plant["products"]]
    run = scenario(*orders, **plant | {"products": products, "simulation": None})
    workers = [worker | {"breaks": []} for worker in plant["simulation"]["workers"]]
    other = replace(run, truth=Simulation.model_validate({"seed": 7, "workers": workers}))
    outcomes = [simulate(one, "lookahead") for one in (run, other)]
    first_done = min(entry.order.worker_end for one in outcomes for entry in one.orders)

    def decisions(outcome):
        orders = [entry.order for entry in outcome.orders]
        picks = {(o.cobot_start, o.id, o.cobot) for o in orders}
        kits = {(o.worker_start, o.id, o.worker) for o in orders}
        promises = [entry.promise for entry in outcome.orders]
        return {decision for decision in picks | kits if decision[0] < first_done}, promises

    assert decisions(outcomes[0])[0]
    assert decisions(outcomes[0]) == decisions(outcomes[1])
