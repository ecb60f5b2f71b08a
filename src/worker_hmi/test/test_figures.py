"""The figures of the last hour, and what each device is doing."""

from dataclasses import replace

import pytest
from worker_hmi.views.figures import figures

from cell_model.state.orders import BookState, DeviceState, Order, OrderState, WorkerState
from cell_model.state.tasks import RECENT_TASKS, OperationProgress, Phase, Task
from worker_hmi.views.devices import shown_devices

ORDER = Order("A", "valve", 30, state=OrderState.IN_PROGRESS, batches=3)


def book_of(*tasks, order=ORDER, **more):
    at_work = {name: task.id for task in tasks if task.end is None for name in task.by}
    kinds = {"cnc": "machine", "cobot1": "cobot"}
    devices = tuple(DeviceState(name, kind, at_work.get(name), ()) for name, kind in kinds.items())
    workers = (WorkerState("w1", None, 0, ()),)
    book = BookState(1, 0.0, "fcfs", False, 0, (order,), workers, 1, 0, 0, 0)
    return replace(book, devices=devices, tasks=tasks, **more)


def task(operation, by, start, end=None, batch=1, **more):
    name = f"A/{operation}/{batch}"
    return Task(name, "A", "valve", operation, batch, 10, tuple(by), start=start, end=end, **more)


def uses(book, now):
    return [(use.id, use.share, use.starved) for use in figures(book, now).use]


def test_figures_count_work_and_leave_waits_out():
    order = Order("A", "valve", 3, due=70, state=OrderState.DONE, worker_end=80, ended_at=80)
    pick = task("pick", ["cobot1"], 0, 20, waited=5, starved=5)
    assemble = task("assemble", ["w1"], 20, 80, waited=20, starved=10, changeover=10)
    book = book_of(pick, assemble, order=order)
    shown = figures(book, 100)
    assert (shown.span, shown.units, shown.orders, shown.late, shown.starved) == (100, 3, 1, 1, 15)
    assert uses(book, 100) == [("cobot1", 0.15, 5), ("cnc", 0, 0), ("w1", 0.3, 10)]


def test_a_whole_crew_is_in_use_and_its_wait_counts_once():
    book = book_of(task("fasten", ["w1", "cobot1"], 0, 60, waited=10, starved=10))
    assert uses(book, 100) == [("cobot1", 0.5, 10), ("cnc", 0, 0), ("w1", 0.5, 10)]
    assert figures(book, 100).starved == 10


def test_a_visit_to_a_machine_is_use_of_both_and_the_task_that_it_interrupts_is_not():
    visit = task("mill", ["w1"], 40, 50, phase=Phase.LOAD, machine="cnc")
    own = task("fit", ["w1"], 0, 70, waited=10)
    mill = task("mill", ["cnc"], 40, waited=10)
    assert uses(book_of(visit, own, mill), 100)[1:] == [("cnc", 0.6, 0), ("w1", 0.7, 0)]


def test_a_task_that_has_stood_still_for_hours_is_no_use_in_the_last():
    book = book_of(task("fit", ["w1"], 0, held_since=5000, starved_since=5000))
    assert uses(book, 20_000)[2] == ("w1", 0, 3600)


def test_a_batch_is_output_once_it_has_passed_the_last_operation():
    operations = (OperationProgress("fit", 20, 0), OperationProgress("pack", 10, 0))
    ended = [("fit", 1), ("fit", 2), ("pack", 1)]
    tasks = [task(name, ["w1"], 0, 9, batch, finished=True) for name, batch in ended]
    handed_over = task("pack", ["w1"], 9, 10, batch=2)
    book = book_of(*tasks, handed_over, order=replace(ORDER, operations=operations))
    assert figures(book, 100).units == 10


def test_the_span_reaches_back_only_as_far_as_the_tasks_that_are_kept():
    tasks = [task("fit", ["w1"], 2000 + n, 2001 + n, n) for n in range(RECENT_TASKS)]
    shown = figures(book_of(*tasks), 2000 + RECENT_TASKS)
    assert (shown.span, shown.use[2].share) == (RECENT_TASKS - 1, 1)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, "working"),
        ({"end": 5}, "idle"),
        ({"setting_up": True}, "changeover"),
        ({"held_since": 5}, "waiting"),
        ({"held_since": 5, "broken": True}, "down"),
    ],
)
def test_a_machine_has_one_word_for_what_it_does(fields, expected):
    book = book_of(task("mill", ["cnc"], 0, **fields))
    assert shown_devices(book, (), 10)[0].state == expected
    assert shown_devices(book, ("cnc",), 10)[0].state == "unavailable"


def test_a_machine_is_tended_while_its_tender_works():
    visit = replace(task("mill", ["cobot1"], 0, phase=Phase.LOAD, machine="cnc"), id="visit")
    book = book_of(task("mill", ["cnc"], 0, held_since=0), visit)
    assert [device.state for device in shown_devices(book, (), 1)] == ["tended", "working"]
    off = replace(book, off_shift=("cnc",))
    assert shown_devices(off, (), 1)[0].state == "off_shift"
