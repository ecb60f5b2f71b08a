"""What must hold on a day with scrap, rework, undos, halts and resources out of service."""

import math
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass

from campaign import invariants
from cell_model.commands.control import DisableResource
from cell_model.commands.supply import FetchBox
from cell_model.commands.workers import BookScrap
from cell_model.state.tasks import Phase
from cell_runtime.storage.journal import JournalReader
from cell_scheduler.book import events
from cell_scheduler.book.order_book import OrderBook
from harness.live_cell import parts_in, tally
from mau_fleet.inventory import events as stock_events

_MOTION = re.compile(r"^([\d.]+) \S+ ((?:Set down unit|Finished step) .*)", re.MULTILINE)


@dataclass
class BadDay:
    """What a history with a `Lead` has left behind, beside its `Evidence`."""

    plant: object
    accepted: list
    """The lead's commands that were not refused."""
    book_events: list
    stock_events: list
    reaction_time: float
    """The cell seconds within which a device must have heard of a halt."""

    @classmethod
    def read(cls, plant, accepted, state, reaction_time):
        journals = []
        for module in (events, stock_events):
            with closing(JournalReader(state / module.JOURNAL_FILE, module.KINDS)) as journal:
                journals.append([event for _, event in journal.events()])
        return cls(plant, accepted, *journals, reaction_time)

    def of_kind(self, kind):
        return [one for one in (*self.book_events, *self.stock_events) if isinstance(one, kind)]


def violations(evidence, day):
    """Return a line for each breach."""
    checks = (_orders_end, _units_add_up, _bookings_count_once, _parts_add_up)
    checks += (_nothing_is_done_twice, _nothing_moves_in_a_halt, _service_is_heeded)
    found = [line for check in checks for line in check(evidence, day)]
    return found + list(invariants.work_goes_on(evidence))


def _orders_end(evidence, day):
    """An order ends once, and once more for each time that an undo has opened it again."""
    book, ends = OrderBook(), Counter()
    for event in day.book_events:
        before = set(book.open)
        book.apply(event)
        ends.update(before - book.open.keys())
        if isinstance(event, events.DoneTakenBack):
            ends.subtract(book.open.keys() - before)
    stored = {order["id"]: order for order in evidence.history}
    for name, content in evidence.acknowledged.items():
        if name not in stored or ends[name] != 1:
            yield f"order {name} was acknowledged, and ended {ends[name]} times"
        elif (stored[name]["product"], stored[name]["quantity"]) != content:
            yield f"order {name} was changed"
    for name in stored.keys() - evidence.acknowledged.keys():
        if stored.get(name.removesuffix("-retry"), {}).get("state") != "failed":
            yield f"order {name} was placed by nobody"
    if sum(one["state"] == "failed" for one in stored.values()) * 3 > evidence.faults:
        yield "more orders failed than the faults explain"


def _units_add_up(evidence, day):
    closed = {event.order for event in day.of_kind(events.OrderClosed)}
    for order in evidence.history:
        name, good, quantity = order["id"], order["good"], order["quantity"]
        whole = order["state"] == "done" and name not in closed
        if good > quantity or (whole and good < quantity):
            yield f"order {name} is {order['state']} with {good} good units of {quantity}"
        rejected = [one for one in day.of_kind(events.UnitsRejected) if one.order == name]
        scrap = sum(one.units for one in rejected if not one.back_to)
        if (order["scrap"], order["rework"]) != (scrap, sum(r.units for r in rejected) - scrap):
            yield f"order {name} shows other scrap or rework than was booked"
        passed = Counter()
        for task in evidence.tasks:
            if task.order == name and task.finished and task.phase is Phase.WORK:
                passed[task.operation] += task.quantity
        for operation in day.plant.product[order["product"]].operation:
            if order["state"] == "done" and passed[operation] < good:
                yield f"{passed[operation]} of the {good} good units of {name} passed {operation}"
    if (units := evidence.last["good"]) != sum(o["good"] for o in evidence.history):
        yield f"the output is {units} units, and not the orders' good ones"


def _bookings_count_once(evidence, day):
    stored = Counter(one.id for one in day.of_kind(events.UnitsRejected) if one.id)
    stored.update(one.move for one in day.of_kind(stock_events.BoxFetched))
    given = {one.id for one in day.accepted if isinstance(one, BookScrap | FetchBox)}
    for name in sorted(given | stored.keys()):
        if stored[name] != 1:
            yield f"{name} was booked {stored[name]} times"


def _parts_add_up(evidence, day):
    """The good units hold exactly their parts, and only a setback sets any aside."""
    if (found := parts_in(evidence.last)) != evidence.parts:
        yield f"the parts are {found}, and {dict(evidence.parts)} came in"
    used, most_aside = Counter(), Counter()
    for order in evidence.history:
        done = order["state"] == "done"
        lost = order["scrap"] + order["rework"] + (0 if done else order["quantity"])
        for operation in day.plant.product[order["product"]].operations:
            for part, need in operation.parts.items():
                used[part] += need * order["good"] if done else 0
                most_aside[part] += need * lost
    if (booked := tally(evidence.last, "used")) != +used:
        yield f"the parts used are {booked}, and the good units hold {dict(+used)}"
    if extra := Counter(tally(evidence.last, "set_aside")) - most_aside:
        yield f"{dict(extra)} more are set aside than scrap, rework and cancellations explain"


def _nothing_is_done_twice(evidence, day):
    """A device may repeat only what it had no book for.

    That is its part in a joint task, a visit, or a unit that it was not asked about.
    """
    unasked = _taken_out_unasked(day)
    unfinished = (task for task in evidence.tasks if not task.finished)
    unbooked = {task.id for task in evidence.tasks if len(task.by) > 1}
    unbooked |= {t.job for t in unfinished if t.phase is not Phase.WORK or t.lead in unasked}
    logged = Counter(invariants.WORK.findall(evidence.logs))
    for (kind, number, job), times in logged.items():
        if times > 1 and job not in unbooked:
            yield f"{kind} {number} of {job} was done {times} times"
        if kind == "step" and int(number) > evidence.steps.get(job, 0):
            yield f"step {number} of {job} was finished, and is not in the ledger"


def _taken_out_unasked(day):
    """The devices that were out of service with the lead's count, or while they seemed dead."""
    disablings = (one for one in day.accepted if isinstance(one, DisableResource))
    found = {one.id for one in disablings if one.done is not None}
    out, lost = set(), set()
    for event in day.book_events:
        if isinstance(event, events.DeviceServiceChanged):
            (out.discard if event.in_service else out.add)(event.device)
        elif isinstance(event, events.Hindered):
            lost = set(event.lost)
        found |= out & lost
    return found


def _nothing_moves_in_a_halt(evidence, day):
    halts, since = [], math.inf
    for event in day.of_kind(events.Halted | events.Started):
        if isinstance(event, events.Halted):
            since = min(since, event.time)
        else:
            halts.append((since + day.reaction_time, event.time))
            since = math.inf
    for time, work in _MOTION.findall(evidence.logs):
        if any(start < float(time) < end for start, end in halts):
            yield f"'{work}' at {time}, in a halt"


def _service_is_heeded(evidence, day):
    out = set()
    for event in (*day.book_events, *day.stock_events):
        match event:
            case events.DeviceServiceChanged(device=name) | stock_events.MauServiceChanged(name):
                (out.discard if event.in_service else out.add)(name)
            case events.TaskStarted() if out.intersection(event.by):
                yield f"{event.by} began a task of {event.order} while out of service"
            case stock_events.TripPlanned() if event.mau in out:
                yield f"{event.mau} was given {event.trip} while out of service"
