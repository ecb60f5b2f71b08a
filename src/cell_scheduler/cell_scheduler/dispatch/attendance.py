"""Who and what can work now, by the calendars and the supervisor's word."""

from collections.abc import Collection

from cell_model.plant.calendars import Roster
from cell_model.state.orders import FAILURES_BEFORE_HOLD, OFF_SHIFT
from cell_scheduler.book import events
from cell_scheduler.book.bookkeeper import Bookkeeper


class Attendance:
    """Records the starts and ends of shifts. `unavailable` are the devices that are silent."""

    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper = keeper
        self._book = keeper.book
        self._plant = keeper.plant
        self.unavailable: Collection[str] = ()
        self._read_calendars()

    def follow_shifts(self, now: float) -> None:
        """Record who has come or left."""
        off = set(self._roster().off_shift(now))
        for worker in self._plant.worker:
            self._keeper.set_absent(now, worker, OFF_SHIFT, absent=worker in off)
        for device in sorted(self._book.off_shift ^ (off - self._plant.worker.keys())):
            on_shift = device in self._book.off_shift
            self._keeper.record(events.DeviceShiftChanged(now, device, on_shift))

    def next_change(self, now: float) -> float:
        """Return when someone or something next begins or stops work."""
        return self._roster().next_change(now)

    def gone_home(self, now: float) -> list[str]:
        """Return the workers whose shift has ended, as against those in one of its breaks."""
        self._roster()
        return self._whole_shifts.off_shift(now)

    def retired(self, now: float) -> frozenset[str]:
        """Return the resources that have no shift left."""
        return frozenset(self._roster().without_shifts(now))

    def out_of_order(self) -> frozenset[str]:
        """Return the devices that are silent or keep failing, and all that is out of service."""
        failures = self._book.failures_since_start
        held = (name for name, count in failures.items() if count >= FAILURES_BEFORE_HOLD)
        devices = self._plant.kind.keys() - self._plant.worker.keys()
        disabled = self._book.disabled().intersection(self._plant.kind)
        return disabled | devices.intersection((*held, *self.unavailable))

    def present(self) -> frozenset[str]:
        """Return the resources that can work now, busy or not."""
        book = self._book
        away = self.out_of_order().union(book.absences, book.off_shift, book.halted_arms)
        return frozenset(self._plant.kind.keys() - away)

    def _roster(self) -> Roster:
        if self._shifts.clock.epoch != (self._book.epoch or 0.0):
            self._read_calendars()
        return self._shifts

    def _read_calendars(self) -> None:
        clock, calendars = self._keeper.views.clock(), self._plant.calendar
        self._shifts = Roster(calendars, clock)
        whole = {name: calendars[name].without_breaks() for name in self._plant.worker}
        self._whole_shifts = Roster(whole, clock)
