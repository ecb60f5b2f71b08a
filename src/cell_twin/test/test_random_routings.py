"""What holds of every run, on random routings with every feature."""

from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path
from unittest import mock

import pytest
import yaml
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cell_model.files.plant_file import check_plant
from cell_model.state.orders import OrderRequest, OrderState
from cell_model.state.utilisation import ON_ORDERS
from cell_model.times import WallClock
from cell_twin.report.document import operations
from cell_twin.sim import supply, twin
from cell_twin.sim.outcome import Ending
from cell_twin.sim.scenario import Scenario
from mau_fleet.fleet import Fleet

checker = pytest.importorskip("harness.schedule_checker", reason="the harness is not here")

VALVE_SHOP = Path(__file__).parents[3] / "examples/valve_shop/plant.yaml"
FLOOR = yaml.safe_load(VALVE_SHOP.read_text())["floor"]
DOCKED = {"kitting", "bench1", "bench2", "bench3", "mill"}
TICK = 1e-5

# Both are on from 40 to 60 s of every 100, so any crew meets.
SHIFTS = [
    {"id": "a", "start": 0, "end": 60, "every": 100, "breaks": [{"start": 20, "end": 27}]},
    {"id": "b", "start": 40, "end": 100, "every": 100},
]


def random_mode(draw):
    by = draw.choice(
        [
            *("worker", "worker", "cobot", "cnc", "cnc", "tester", "ana"),
            *(["worker", "cobot"], ["worker", "worker"], ["worker", "tester"], ["cnc", "cobot"]),
        ]
    )
    mode = {"by": by, "time": draw.choice([2, 3.5, 7, 12, 0])}
    if by == "cnc" and draw.random() < 0.7:
        mode |= {"tended_by": draw.choice(["cobot", "worker"]), "load": draw.choice([2, 3, 0])}
        mode["unload"] = draw.choice([1.5, 0] if mode["load"] else [1.5])
        mode["time"] = mode["time"] or 1
    return mode


def random_product(draw, name, buffers, *, parts):
    routing = []
    for step in "abcde"[: draw.randint(1, 5)]:
        earlier = [one["id"] for one in routing]
        most = min(len(earlier), buffers[step] or 3)
        modes = [random_mode(draw) for _ in range(draw.choice([1, 1, 2]))]
        operation = {
            "id": step,
            "after": draw.sample(earlier, min(most, draw.choice([1, 1, 0, 2, 3]))),
            "modes": list({str(mode["by"]): mode for mode in modes}.values()),
            "changeover_time": draw.choice([0, 0, 5]),
        }
        if operation["after"]:
            operation |= {"move_time": draw.choice([0, 0, 4, 70]), "buffer": buffers[step]}
        if parts and all(mode["by"] != "tester" for mode in modes) and draw.random() < 0.5:
            operation["parts"] = {"bolt": draw.randint(1, 3)}
        routing.append(operation)
    return {"id": name, "routing": routing, "transfer_batch": draw.choice([None, 1, 2, 3])}


def random_floor(draw):
    """The valve shop's, with its shared benches and one out of reach, and small boxes of bolts."""
    box = {"part": "bolt", "market": "supplies", "capacity": 12, "threshold": 4}
    boxes = [
        box | {"id": f"{name}-bolts", "station": name, "quantity": draw.randint(0, 12)}
        for name in sorted(DOCKED)
    ]
    return FLOOR | {"boxes": boxes}


def random_truth(draw, plant):
    pause = {"start": draw.randint(0, 90), "duration": draw.randint(0, 30)}
    return {
        "seed": draw.randint(0, 99),
        "workers": [
            {"id": one["id"], "pace": draw.choice([1, 0.7, 1.6]), "variation": 0.2}
            | {"breaks": [pause] * draw.randint(0, 1)}
            for one in plant["workers"]
        ],
        "cobots": [{"id": "cobot1", "failure_rate": draw.choice([0, 0.1, 0.4])}],
        "machines": [{"id": one["id"], "mtbf": 20, "mttr": 8} for one in plant["machines"]],
    }


def random_shop(draw):
    """Return a plant file's data and orders."""
    on_floor = draw.random() < 0.25
    workers = ["ana", "ben", "chen", "dara", "emil"][: 5 if on_floor else draw.randint(2, 3)]
    cobots = ["cobot1", "cobot2"][: 1 if on_floor else draw.randint(1, 2)]
    buffers = {step: draw.choice([None, None, 1, 2, 3]) for step in "abcde"}
    products = [random_product(draw, name, buffers, parts=on_floor) for name in ("p", "q")]
    plant = {"version": 1, "products": products, "workers": [], "cobots": [], "machines": []}
    calendars = [None]
    if draw.random() < 0.6:
        plant["shifts"] = SHIFTS
        calendars = [None, None, ["a"], ["b"]]
    for kind, names in (("workers", workers), ("cobots", cobots), ("machines", ["cnc", "tester"])):
        plant[kind] = [{"id": name, "shifts": draw.choice(calendars)} for name in names]
    plant["machines"][0]["confirmed_by"] = None if on_floor else draw.choice([None, None, "worker"])
    if on_floor:
        plant["floor"] = random_floor(draw)
        plant["supply"] = {"policy": draw.choice(["predictive", "threshold"])}
    if draw.random() < 0.5:
        plant["simulation"] = random_truth(draw, plant)
    orders = [
        {
            "id": f"o{number}",
            "product": draw.choice("pq"),
            "quantity": draw.randint(1, 5),
            "priority": draw.choice([0, 0, 1]),
            "release": draw.choice([0, 0, 33.3]),
            "due": draw.choice([None, 80, 300]),
        }
        for number in range(draw.randint(1, 4))
    ]
    return plant, orders


def check_the_schedule(data, orders, outcome, *, standard_times):
    """Nobody does two things at once, precedences hold, and each unit passes each operation."""
    assert outcome.ending is Ending.FINISHED, outcome.obstacles
    done = {entry.order.id for entry in outcome.orders if entry.order.state is OrderState.DONE}
    assert len(done) == len(orders) or not standard_times
    rows = [row for row in operations(outcome) if row["order"] in done]
    kept = [order for order in orders if order["id"] in done]
    assert checker.violations(data, kept, rows, standard_times=standard_times) == []


def check_calendars_and_tracks(outcome):
    plant = outcome.scenario.plant
    worked = defaultdict(float)
    for row in outcome.operations:
        for name in row.by:
            worked[name] += row.end - row.start
            reached = row.start
            on_shift = plant.calendar[name].spans(row.start, WallClock(0))
            # A tender may finish a loading after the machine's shift.
            while reached < row.end - TICK and (row.phase == "work" or name != row.by[0]):
                start, end = next(on_shift)
                assert start == reached, row
                reached = end
    for resource in (one for one in outcome.resources if one.id in plant.kind):
        assert all(a.start < a.end == b.start for a, b in pairwise(resource.spans))
        if resource.id in plant.worker:
            busy = sum(time for what, time in resource.seconds().items() if what in ON_ORDERS)
            assert busy == pytest.approx(worked[resource.id], abs=1e-3), resource.id


def check_buffers(outcome):
    """A batch that has ended an operation holds a place until it begins the one that follows."""
    plant = outcome.scenario.plant
    products = {entry.order.id: plant.product[entry.order.product] for entry in outcome.orders}
    taken_up = {}
    for span in (span for resource in outcome.resources for span in resource.spans if span.step):
        task = (span.order, *span.step)
        taken_up[task] = min(taken_up.get(task, span.start), span.start)
    for row in outcome.operations:
        task = (row.order, row.operation, row.batch)
        taken_up[task] = min(taken_up.get(task, row.start), row.start)
    changes = defaultdict(Counter)
    for (order, operation, batch), start in taken_up.items():
        for before in products[order].operation[operation].after:
            changes[operation][taken_up[order, before, batch]] += 1
            changes[operation][start] -= 1
    for operation, places in plant.buffers.items():
        held = 0
        for time in sorted(changes[operation]):
            held += changes[operation][time]
            assert held <= places, (operation, time)


def check_parts(outcome, fleet):
    stock = fleet.stock(outcome.makespan)
    bolts = next(tally for tally in stock.parts if tally.part == "bolt")
    in_boxes = sum(box.quantity for box in stock.boxes)
    in_market = sum(rack.quantity for rack in stock.markets if rack.part == "bolt")
    at_first = sum(box.quantity for box in fleet.floor.boxes)
    at_first += sum(market.stock.get("bolt", 0) for market in fleet.floor.markets)
    assert in_boxes + in_market + bolts.carried + bolts.used + bolts.set_aside == at_first
    assert (bolts.in_work, bolts.owed) == (0, 0)
    assert bolts.used == sum(
        entry.order.quantity * operation.parts.get("bolt", 0)
        for entry in outcome.orders
        if entry.order.state is OrderState.DONE
        for operation in fleet.plant.product[entry.order.product].operations
    )


def check_run(data, orders, scenario, policy):
    fleets = []

    def fleet(*arguments):
        fleets.append(Fleet(*arguments))
        return fleets[-1]

    with mock.patch.object(supply, "Fleet", fleet):
        planned = policy == "planned"
        outcome = twin.schedule(scenario, 0, 0) if planned else twin.simulate(scenario, policy)
    check_the_schedule(data, orders, outcome, standard_times=planned or "simulation" not in data)
    check_calendars_and_tracks(outcome)
    check_buffers(outcome)
    if fleets and not planned:
        check_parts(outcome, fleets[0])


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "edd", "planned"])
@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(draw=st.randoms(use_true_random=True))
def test_a_run_of_any_routing_keeps_the_rules_and_ends(policy, draw):
    data, orders = random_shop(draw)
    checked = check_plant(data)
    assume(not isinstance(checked, list))
    requests = tuple(OrderRequest(**order) for order in orders)
    check_run(data, orders, Scenario(*checked, requests), policy)
