"""Does what nobody in Gazebo does: presents parts to an arm, tidies its trays, takes kits away.

It goes by where the parts are seen, so it may be started again at any time. It never touches a
part that the gripper is at: that one moves by friction alone.
"""

import math
from collections.abc import Iterator, Mapping

from cell_gazebo.parts.holders import Holder, find_holders
from cell_gazebo.parts.requests import Create, Move, Remove, Request
from cell_gazebo.robots import arm
from cell_gazebo.robots.arm_body import link_name
from cell_gazebo.robots.arm_model import arm_base
from cell_gazebo.shapes import Vector
from cell_model.plant.plant import Plant
from cell_model.plant.routing import COBOT
from cell_model.state.orders import BookState
from cell_model.state.tasks import Phase, Task
from cobot_sim.models import FINGERS_OPEN

_BUFFER = "tray"

# In metres.
_CENTRED = 0.003
_IN_PLACE = 0.012
_IN_MIDDLE = 0.028
_IN_GRIPPER = 0.025
_NEAR_GRIPPER = 0.07
_OPEN = 1.8 * FINGERS_OPEN


class Feeder:
    """Looks after the parts of one cobot, whose models are named COBOT-part-HOLDER-NUMBER."""

    def __init__(self, plant: Plant, cobot: str) -> None:
        self._cobot = cobot
        self._base = arm_base(plant, cobot)
        self._spots = find_holders(plant, cobot)
        self._holders = list(dict.fromkeys(self._spots.values()))
        self._prefix = f"{cobot}-part-"
        self._fixtures = {self._spots.get(f"tray/{machine}") for machine in plant.machine} - {None}
        self._loads = bool(self._fixtures) and any(
            mode.load and mode.tended_by in (COBOT, cobot)
            for product in plant.products
            for operation in product.operations
            for mode in operation.modes
        )
        self._numbers = [0] * len(self._holders)
        """The number of each holder's next part. It stays until that part has been seen."""
        self._gripped_for: dict[str, Task] = {}
        """The task of each part that the arm has had, the oldest first."""

    def requests(
        self, poses: Mapping[str, Vector], book: BookState, empty: set[str]
    ) -> list[Request]:
        """Return what to change, given Gazebo's models and links, and the `empty` boxes."""
        tool, is_open = self._gripper(poses)
        parts = {name: at for name, at in poses.items() if name.startswith(self._prefix)}
        task = book.task_of(self._cobot)
        self._note(parts, tool, task)
        requests: list[Request] = []
        for name, at in parts.items():
            if math.dist(at, tool) > _NEAR_GRIPPER:
                requests += self._tidy(name, parts, book, empty)
        # A closed gripper may have to put its part back, or stand where the new one would.
        if is_open:
            requests += self._present(parts, tool, task, empty)
        return requests

    def _gripper(self, poses: Mapping[str, Vector]) -> tuple[Vector, bool]:
        """Return the tool point, and whether the fingers are open. The arm may be yet to come."""
        left, right = (poses.get(link_name(self._cobot, name)) for name in arm.FINGERS)
        if left is None or right is None:
            return self._base, True
        x, y, z = (at + (a + b) / 2 for at, a, b in zip(self._base, left, right, strict=True))
        return (x, y, z - arm.FINGER_LENGTH), math.dist(left, right) > _OPEN

    def _note(self, parts: Mapping[str, Vector], tool: Vector, task: Task | None) -> None:
        self._gripped_for = {name: t for name, t in self._gripped_for.items() if name in parts}
        for name, at in parts.items():
            if task and math.dist(at, tool) < _IN_GRIPPER:
                self._gripped_for[name] = task
            holder, _, number = name.removeprefix(self._prefix).partition("-")
            if holder.isdecimal() and number.isdecimal() and int(holder) < len(self._numbers):
                self._numbers[int(holder)] = max(self._numbers[int(holder)], int(number) + 1)

    def _present(
        self, parts: Mapping[str, Vector], tool: Vector, task: Task | None, empty: set[str]
    ) -> Iterator[Create]:
        """Yield a part for each holder that the arm may take one from, and that has none."""
        for index, holder in enumerate(self._holders):
            if holder.is_bin:
                is_wanted = holder.box not in empty
            elif holder in self._fixtures:
                unloads = task and task.phase is Phase.UNLOAD and holder == self._tray(task.machine)
                has_arrived = math.dist(tool[:2], self._tray(None).middle[:2]) < _NEAR_GRIPPER
                is_wanted = bool(unloads) and not has_arrived
            else:
                is_wanted = self._keeps_a_blank(holder) and holder != self._target(task)
            if is_wanted and not any(_in_middle(at, holder) for at in parts.values()):
                name = f"{self._prefix}{index}-{self._numbers[index]}"
                yield Create(name, holder.middle, holder.heading, holder.colour)

    def _tidy(
        self, name: str, parts: Mapping[str, Vector], book: BookState, empty: set[str]
    ) -> list[Request]:
        at = parts[name]
        holder = next((holder for holder in self._holders if holder.holds(at)), None)
        if holder is None:
            return [Remove(name)]
        if holder.is_bin:
            stays = _in_middle(at, holder) and holder.box not in empty
            return _centred(name, at, holder) if stays else [Remove(name)]
        if any(_is_at(at, place) for place in holder.places):
            return [Remove(name)] if self._is_taken(name, holder, book) else []
        task = book.task_of(self._cobot)
        is_last = task is not None and task.phase is not Phase.WORK and self._is_of(name, task)
        is_in_the_way = holder == self._target(task) and not is_last
        if holder in self._fixtures:
            has_left = name in self._gripped_for and _has_ended(self._gripped_for[name], book)
            stays = _in_middle(at, holder) and not (is_in_the_way or has_left)
            return _centred(name, at, holder) if stays else [Remove(name)]
        if self._keeps_a_blank(holder) and _in_middle(at, holder) and not is_in_the_way:
            return _centred(name, at, holder)
        return [self._set_aside(name, holder, parts)]

    def _set_aside(self, name: str, tray: Holder, parts: Mapping[str, Vector]) -> Request:
        """Give a part a place of its own. On a full tray, the oldest makes room first."""
        if name not in self._gripped_for:
            return Remove(name)
        for place in tray.places:
            if not any(_is_at(at, place) for at in parts.values()):
                return Move(name, place, tray.heading)
        return Remove(next(one for one in self._gripped_for if tray.holds(parts[one])))

    def _is_taken(self, name: str, tray: Holder, book: BookState) -> bool:
        """A kit leaves the shared buffer when the next task begins, and a bench when that ends."""
        own = self._gripped_for.get(name)
        if own is None or _has_ended(own, book):
            return True
        return any(
            (task.order, task.batch) == (own.order, own.batch)
            and task.operation != own.operation
            and task.start > own.start
            and (task.finished or tray.name == _BUFFER)
            for task in book.tasks
        )

    def _keeps_a_blank(self, holder: Holder) -> bool:
        """The shared buffer of an arm that loads machines has the next part ready."""
        return self._loads and holder.name == _BUFFER

    def _is_of(self, name: str, task: Task | None) -> bool:
        own = self._gripped_for.get(name)
        return bool(own and task and (own.id, own.start) == (task.id, task.start))

    def _target(self, task: Task | None) -> Holder | None:
        """Return where a task has the arm set parts down, if it does."""
        if task is None:
            return None
        if task.phase is not Phase.WORK:
            return self._tray(task.machine if task.phase is Phase.LOAD else None)
        return self._tray(task.tray) if task.lead == self._cobot else None

    def _tray(self, owner: str | None) -> Holder:
        return self._spots.get(f"tray/{owner or ''}", self._spots[_BUFFER])


def _is_at(at: Vector, place: Vector) -> bool:
    return math.dist(at, place) < _IN_PLACE


def _in_middle(at: Vector, holder: Holder) -> bool:
    return math.dist(at, holder.middle) < _IN_MIDDLE


def _centred(name: str, at: Vector, holder: Holder) -> list[Request]:
    """In each swing, the steps of the physics let a part creep outwards between the fingers."""
    is_centred = math.dist(at, holder.middle) < _CENTRED
    return [] if is_centred else [Move(name, holder.middle, holder.heading)]


def _has_ended(task: Task, book: BookState) -> bool:
    order = book.order(task.order)
    return order is None or order.state.ended
