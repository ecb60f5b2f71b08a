"""What must hold whatever happens to a cell, checked against what was seen from outside."""

import math
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from itertools import pairwise

from cell_runtime.storage.journal import JournalReader
from cell_scheduler.book import events
from harness.live_cell import ENDED, parts_in, tally
from mau_fleet.inventory import events as stock_events

WORK = re.compile(r"(?:Set down (unit)|Finished (step)) (\d+) of (?:order )?(\S+)")
ATTEMPTS = 3
GIVEN_UP = ("pick_failed", "trip_failed")
"""The alerts that a resume clears."""

_ENDINGS = (events.OrderDone, events.OrderCancelled, events.OrderFailed)


@dataclass
class Evidence:
    products: dict
    """By id, the plant's entry."""
    parts: Counter
    """All that the plant starts with, and the deliveries that were acknowledged."""
    acknowledged: dict = field(default_factory=dict)
    """By id, the product and the quantity."""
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
        return cls({product["id"]: product for product in plant["products"]}, parts)

    def read_journals(self, state):
        with closing(JournalReader(state / events.JOURNAL_FILE, events.KINDS)) as journal:
            ended = (event.order for kind in _ENDINGS for event in journal.of_kind(kind))
            self.ending_events = Counter(ended)
        path = state / stock_events.JOURNAL_FILE
        with closing(JournalReader(path, stock_events.KINDS)) as journal:
            self.steps = {one.trip: one.done for one in journal.of_kind(stock_events.StepsDone)}
            self.steps |= {one.trip: math.inf for one in journal.of_kind(stock_events.TripDropped)}

    def see(self, state):
        self.times.append(state["time"])
        ended = (order for order in state["orders"] if order["state"] in ENDED)
        self.ends_seen |= {(order["id"], order["state"], order["ended_at"]) for order in ended}
        self.last = state


def violations(evidence):
    """Return a line for each breach."""
    checks = (_orders_end_once, _nothing_is_done_twice, _parts_add_up, _time_runs_on, _work_goes_on)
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
    stored = {order["id"]: order for order in evidence.history}
    logged = Counter(WORK.findall(evidence.logs))
    for (unit, step, number, job), times in logged.items():
        if times > 1:
            yield f"{unit or step} {number} of {job} was done {times} times"
        order = stored.get(job) if unit else None
        if order and order["state"] != "failed" and int(number) > order["picked"]:
            yield f"unit {number} of {job} was set down, and is not in the book"
        if step and int(number) > evidence.steps.get(job, 0):
            yield f"step {number} of {job} was finished, and is not in the ledger"
    booked = {("unit", name): order["picked"] for name, order in stored.items()}
    booked |= {("step", trip): steps for trip, steps in evidence.steps.items() if steps < math.inf}
    done = {(unit or step, job, int(number)) for unit, step, number, job in logged}
    undone = {(*job, n) for job, count in booked.items() for n in range(1, count + 1)} - done
    if len(undone) > evidence.lines_lost:
        yield f"work is booked that no device did: {sorted(undone)}"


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
    for where, parts in drawn.items():
        if (booked := tally(evidence.last, where)) != +parts:
            yield f"the parts {where} are {booked}, and the orders drew {dict(+parts)}"


def _time_runs_on(evidence):
    for before, after in pairwise(evidence.times):
        if after < before:
            yield f"time ran backwards, from {before} to {after}"
    stages = ("accepted_at", "cobot_start", "cobot_end", "worker_start", "ended_at")
    for order in evidence.history:
        times = [order[stage] for stage in stages if order[stage] is not None]
        if times != sorted(times):
            yield f"time ran backwards in order {order['id']}: {times}"


def _work_goes_on(evidence):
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
