"""Recording what each worker, cobot and machine does in a simulated run, and what it makes."""

from collections.abc import Mapping

from cell_model.plant.plant import Plant
from cell_model.plant.routing import WORKER
from cell_model.state.figures import Production
from cell_model.state.utilisation import Activity
from cell_scheduler.book.history.activities import doing, named
from cell_scheduler.book.order_book import OrderBook
from cell_scheduler.reporting.period import Period
from cell_twin.sim.timeline import Track


class Recorder:
    """Keeps the tracks of a simulated run, and counts from the moment that it is made.

    The resources enter their `absences`, and the `troubles` that they tell no scheduler of.
    """

    def __init__(self, book: OrderBook, plant: Plant, tracks: Mapping[str, Track]) -> None:
        self._book = book
        self._plant = plant
        self._tasks = book.tasks
        self._kinds = plant.kind
        self._tracks = tracks
        self._tended: dict[str, str | None] = {}
        self.absences: dict[str, Activity | None] = {}
        self.troubles: dict[str, Activity | None] = {}
        book.history.count_afresh()

    def show(self, now: float, name: str) -> Activity:
        """Record a resource, its crew, and the machine that it tends. Return its own activity."""
        task = self._tasks.of(name)
        machine = task.machine if task else None
        for other in (self._tended.get(name), machine, *(task.by if task else ())):
            if other and other != name:
                self._enter(now, other)
        self._tended[name] = machine
        return self._enter(now, name)

    def production(self) -> Production:
        """Return what has been counted in the run."""
        return Period(self._book, self._plant, 0.0, self._book.time, watched=False).production()

    def _enter(self, now: float, name: str) -> Activity:
        known, kind = self.absences.get(name) or self.troubles.get(name), self._kinds[name]
        if known is Activity.OUT_OF_SERVICE and kind == WORKER:
            known = Activity.SENT_HOME
        found = named(doing(now, self._tasks, name, known), kind)
        self._tracks[name].enter_at(now, *found)
        return found[0]
