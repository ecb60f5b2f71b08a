"""What each cobot and machine is doing, in one word for the pages, the metrics and the terminal."""

from collections.abc import Container
from dataclasses import dataclass
from enum import Enum

from cell_model.plant.routing import COBOT
from cell_model.state.orders import BookState, DeviceState
from cell_model.state.tasks import Task


class DeviceActivity(str, Enum):
    """The first of these that applies. One that is `waiting` lacks parts, a tender or a partner."""

    OUT_OF_SERVICE = "out_of_service"
    UNAVAILABLE = "unavailable"
    DOWN = "down"
    OFF_SHIFT = "off_shift"
    HELD = "held"
    HALTED = "halted"
    IDLE = "idle"
    TENDED = "tended"
    WAITING = "waiting"
    CHANGEOVER = "changeover"
    WORKING = "working"


@dataclass(frozen=True)
class Device(DeviceState):
    """A cobot or a machine, with what it is doing. A `tended` one is being loaded or unloaded."""

    state: DeviceActivity = DeviceActivity.IDLE


def shown_devices(book: BookState, unavailable: Container[str], now: float) -> list[Device]:
    """Return the book's devices with what each is doing."""
    under_way = {task.id: task for task in book.tasks if task.end is None}
    tended = {task.machine for task in under_way.values()}
    shown = []
    for device in book.devices:
        task = under_way.get(device.task or "")
        if device.id in book.disabled:
            state = DeviceActivity.OUT_OF_SERVICE
        elif device.id in unavailable:
            state = DeviceActivity.UNAVAILABLE
        elif task and task.broken and task.lead == device.id:
            state = DeviceActivity.DOWN
        elif device.id in book.off_shift:
            state = DeviceActivity.OFF_SHIFT
        elif task is None and device.held:
            state = DeviceActivity.HELD
        elif book.halted and device.kind == COBOT:
            state = DeviceActivity.HALTED
        elif task is None:
            state = DeviceActivity.IDLE
        elif device.id in tended:
            state = DeviceActivity.TENDED
        else:
            state = _on_task(task, now)
        shown.append(Device(**vars(device), state=state))
    return shown


def _on_task(task: Task, now: float) -> DeviceActivity:
    if task.held_since is not None:
        return DeviceActivity.WAITING
    if task.setting_up or task.worked(now) < task.changeover:
        return DeviceActivity.CHANGEOVER
    return DeviceActivity.WORKING
