"""What must hold whatever happens to a cell, checked against what was seen from outside."""

import math
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from itertools import pairwise

from cell_model.plant.routing import Product
from cell_model.state.tasks import Phase
from cell_runtime.storage.journal import JournalReader
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from harness.live_cell import ENDED, parts_in, tally
from mau_fleet.inventory import events as stock_events

WORK = re.compile(r"(?:Set down|Finished) (unit|step) (\d+) of (?:order |task )?(\S+)")
ATTEMPTS = 3
GIVEN_UP = ("pick_failed", "trip_failed")
"""The alerts that a resume clears."""


@dataclass
class Evidence:
    products: dict
    """By id, the plant's entry."""
    parts: Counter
    """All that the plant starts with, and the deliveries that were acknowledged."""
    acknowledged: dict = field(default_factory=dict)
    """By id, the product and the quantity."""
    devices: set = field(default_factory=set)
    """The cobots and machines that log their units."""
    has_store: bool = False
    cancelled: set = field(default_factory=set)
    faults: float = 0
    """How many were thrown. Each may cost an attempt."""
    lines_lost: int = 0
    """How many lines the logs may lack."""
    times: list = field(default_factory=list)
    ends_seen: set = field(default_factory=set)
    """Each id, state and time of an ended order that any answer showed."""
    ending_events: Counter = field(default_factory=Counter)
    steps: dict = field(default_factory=dict)
    """By trip, the steps that the fleet has booked; infinite for one that was given up."""
    history: list = field(default_factory=list)
    tasks: tuple = ()
    """The book's tasks at the end. Only orders with a routing need them."""
    logs: str = ""
    last: dict = field(default_factory=dict)
    """The state once the faults had stopped and the cell had come to rest."""

    @classmethod
    def of_plant(cls, plant):
        parts = Counter()
        for market in plant["floor"]["markets"]:
            parts.update(market["stock"])
        for box in plant["floor"]["boxes"]:
            parts[box["part"]] += box.get("quantity", box["capacity"])
        machines = [one for one in plant.get("machines", ()) if "confirmed_by" not in one]
        devices = {one["id"] for one in (*plant["cobots"], *machines)}
        products = {product["id"]: product for product in plant["products"]}
        return cls(products, parts, devices=devices, has_store="finished_goods" in plant["floor"])

    def read_journals(self, state):
        with closing(JournalReader(state / events.JOURNAL_FILE, events.KINDS)) as journal:
            book = OrderBook()
            for _, event in journal.events():
                book.apply(event)
                if isinstance(event, events.OrderEvent) and event.order not in book.open:
                    self.ending_events[event.order] += 1
        path = state / stock_events.JOURNAL_FILE
        with closing(JournalReader(path, stock_events.KINDS)) as journal:
            self.steps = {one.trip: one.done for one in journal.of_kind(stock_events.StepsDone)}
            self.steps |= {one.trip: math.inf for one in journal.of_kind(stock_events.TripDropped)}

    def routed_orders(self):
        """Yield each order with a routing, its product, and the last crew's entry for each task."""
        for order in self.history:
            if "routing" in (product := self.products[order["product"]]):
                tasks = {task.id: task for task in self.tasks if task.order == order["id"]}
                yield order, Product(**product), list(tasks.values())

    def see(self, state):
        self.times.append(state["time"])
        ended = (order for order in state["orders"] if order["state"] in ENDED)
        self.ends_seen |= {(order["id"], order["state"], order["ended_at"]) for order in ended}
        self.last = state


def violations(evidence):
    """Return a line for each breach."""
    checks = (_orders_end_once, _nothing_is_done_twice, routing_breaches, _parts_add_up)
    checks += (_goods_are_stored, _time_runs_on, work_goes_on)
    return [line for check in checks for line in check(evidence)]


def _orders_end_once(evidence):
    stored = {order["id"]: order for order in evidence.history}
    ends = Counter(name for name, _, _ in evidence.ends_seen)
    for name, content in evidence.acknowledged.items():
        order, times = stored.get(name), max(evidence.ending_events[name], ends[name])
        if order is None or times != 1:
            yield f"order {name} was acknowledged, and ended {times if order else 0} times"
        elif (order["product"], order["quantity"]) != content:
            yield f"order {name} was changed"
        elif (name in evidence.cancelled) != (order["state"] == "cancelled"):
            asked = "its" if name in evidence.cancelled else "no"
            yield f"order {name} is {order['state']}, and {asked} cancellation was acknowledged"
    failed = [order["id"] for order in evidence.history if order["state"] == "failed"]
    if len(failed) * ATTEMPTS > evidence.faults:
        yield f"more orders failed than the faults explain: {failed}"
    for name in stored.keys() - evidence.acknowledged.keys():
        yield f"order {name} was placed by nobody"


def _nothing_is_done_twice(evidence):
    booked = {("step", trip): steps for trip, steps in evidence.steps.items()}
    failed = set()
    for order in evidence.history:
        counts = {order["id"]: order["picked"]}
        if "routing" in evidence.products[order["product"]]:
            tasks = (task for task in evidence.tasks if task.order == order["id"])
            counts = {task.job: task.units for task in tasks if task.lead in evidence.devices}
        booked |= {("unit", job): count for job, count in counts.items()}
        failed.update(counts if order["state"] == "failed" else ())
    logged = Counter(WORK.findall(evidence.logs))
    # No book has a partner's count, so a supervisor that dies during its visit may lose it.
    joint = {task.id for task in evidence.tasks if len(task.by) > 1}
    for (kind, number, job), times in logged.items():
        if times > 1 and job not in joint:
            yield f"{kind} {number} of {job} was done {times} times"
        if kind == "step" and int(number) > booked.get((kind, job), 0):
            yield f"step {number} of {job} was finished, and is not in the ledger"
        elif job not in failed and int(number) > booked.get((kind, job), math.inf):
            yield f"unit {number} of {job} was set down, and is not in the book"
    done = {(kind, job, int(number)) for kind, number, job in logged}
    counted = {job: count for job, count in booked.items() if count < math.inf}
    undone = {(*job, n) for job, count in counted.items() for n in range(1, count + 1)} - done
    if len(undone) > evidence.lines_lost:
        yield f"work is booked that no device did: {sorted(undone)}"


def routing_breaches(evidence):
    for order, product, tasks in evidence.routed_orders():
        finished = [task for task in tasks if task.finished]
        units = Counter()
        for task in finished:
            units[task.operation, task.phase] += task.quantity
        for operation in product.operations:
            for phase in Phase if operation.tended_by else [Phase.WORK]:
                passed = units[operation.id, phase]
                lacks_some = order["state"] == "done" and passed < order["quantity"]
                if passed > order["quantity"] or lacks_some:
                    yield f"{passed} units of {order['id']} passed {operation.id} ({phase.value})"
        ends = {(t.operation, t.batch): t.end for t in finished if t.phase is Phase.WORK}
        for task in (one for one in evidence.tasks if one.order == order["id"]):
            for before in product.operation[task.operation].after:
                if ends.get((before, task.batch), math.inf) > task.start:
                    yield f"{task.id} began before its batch had ended {before}"


def _parts_add_up(evidence):
    if (found := parts_in(evidence.last)) != evidence.parts:
        yield f"the parts are {found}, and {dict(evidence.parts)} came in"
    drawn = {"used": Counter(), "set_aside": Counter()}
    for order in evidence.history:
        product, done = evidence.products[order["product"]], order["state"] == "done"
        for parts, units in (("kit_parts", "picked"), ("bench_parts", "begun")):
            for part, each in product.get(parts, {}).items():
                count = order["quantity" if done else units]
                drawn["used" if done else "set_aside"][part] += each * count
    for order, product, tasks in evidence.routed_orders():
        done = order["state"] == "done"
        for task in (one for one in tasks if one.phase is Phase.WORK):
            for part, each in product.operation[task.operation].parts.items():
                count = task.quantity if done else task.units
                drawn["used" if done else "set_aside"][part] += each * count
    for where, parts in drawn.items():
        if (booked := tally(evidence.last, where)) != +parts:
            yield f"the parts {where} are {booked}, and the orders drew {dict(+parts)}"


def _goods_are_stored(evidence):
    """An order that ended early may have had some batches finished."""
    least = sum(order["quantity"] for order in evidence.history if order["state"] == "done")
    most = sum(order["quantity"] for order in evidence.history)
    if evidence.has_store and not least <= (stored := evidence.last["stored"]) <= most:
        yield f"{stored} units are in the store, and {least} of {most} were made"


def _time_runs_on(evidence):
    for before, after in pairwise(evidence.times):
        if after < before:
            yield f"time ran backwards, from {before} to {after}"
    stages = ("accepted_at", "cobot_start", "cobot_end", "worker_start", "ended_at")
    for order in evidence.history:
        times = [order[stage] for stage in stages if order[stage] is not None]
        if times != sorted(times):
            yield f"time ran backwards in order {order['id']}: {times}"


def work_goes_on(evidence):
    if not at_rest(evidence.last):
        state = evidence.last
        shown = {key: state[key] for key in ("mode", "alerts", "trips", "maus")}
        held = [order for order in state["orders"] if order["state"] not in ENDED]
        yield f"the cell did not get going again: {shown}, with {held}"
    if "Traceback" in evidence.logs:
        yield f"a node crashed: {evidence.logs.partition('Traceback')[2][:3000]}"


def at_rest(state):
    """Whether every order and trip has ended and is booked, and nobody is needed."""
    busy = state["counts"]["open"] or state["trips"] or tally(state, "in_work")
    return state["mode"] == "running" and not (busy or state["alerts"] or tally(state, "carried"))
