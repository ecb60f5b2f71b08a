"""What each device is doing."""

from dataclasses import replace

import pytest

from cell_model.state.orders import BookState, DeviceState, Order, OrderState, WorkerState
from cell_model.state.tasks import Phase, Task
from worker_hmi.views.devices import shown_devices

ORDER = Order("A", "valve", 30, state=OrderState.IN_PROGRESS, batches=3)


def book_of(*tasks):
    at_work = {name: task.id for task in tasks if task.end is None for name in task.by}
    kinds = {"cnc": "machine", "cobot1": "cobot"}
    devices = tuple(DeviceState(name, kind, at_work.get(name), ()) for name, kind in kinds.items())
    workers = (WorkerState("w1", None, 0, ()),)
    book = BookState(1, 0.0, "fcfs", False, 0, (ORDER,), workers, 1, 0, 0, 0)
    return replace(book, devices=devices, tasks=tasks)


def task(operation, by, start, end=None, batch=1, **more):
    name = f"A/{operation}/{batch}"
    return Task(name, "A", "valve", operation, batch, 10, tuple(by), start=start, end=end, **more)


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
