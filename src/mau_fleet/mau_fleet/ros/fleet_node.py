"""The fleet node: stock, trips and lane reservations behind latched topics."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from cell_model import names
from cell_model.errors import InputError
from cell_model.journal import Journal
from cell_model.ros import topics
from cell_model.ros.commands import serve
from cell_model.ros.node import CellNode, run_node
from cell_model.status import CellStatus, Mode
from mau_fleet import events
from mau_fleet.fleet import Fleet

_News = TypeVar("_News")


class FleetNode(CellNode):
    """Stores each change in the journal, then publishes it."""

    def __init__(self) -> None:
        super().__init__(names.FLEET)
        plant = self.plant_file.plant
        if plant.floor is None:
            raise InputError("The fleet node needs a plant with a floor. Add one.")
        self._journal = Journal(Path(self.setting("state", "."), events.JOURNAL_FILE), events.KINDS)
        self._fleet = fleet = Fleet(plant, plant.floor, self._journal.read())
        self._unavailable: tuple[str, ...] | None = None
        self._publish_stock = topics.STOCK.publisher(self)
        self._publish_traffic = topics.TRAFFIC.publisher(self)
        topics.STATUS.subscribe(self, self._settling(self._on_status))
        topics.ASSIGNMENTS.subscribe(self, self._settling(fleet.follow))
        topics.TRIP_PROGRESS.subscribe(self, self._settling(fleet.report))
        for mau in plant.maus:
            topics.mau_state(mau.id).subscribe(self, self._settling(fleet.locate))
        serve(self, names.COUNT_MARKET, self._count_market, self._settle)
        self._settle()

    def close(self) -> None:
        """Close the journal."""
        self._journal.close()

    def _on_status(self, status: CellStatus) -> None:
        if status.mode is not Mode.STARTING:
            self._unavailable = status.unavailable

    def _count_market(self, request: Any, _: Any) -> str:
        self._fleet.count_market(request.market, request.part, request.quantity)
        return f"{request.market} holds {request.quantity} of {request.part}."

    def _settling(self, take: Callable[[_News], None]) -> Callable[[_News], None]:
        def take_and_settle(news: _News) -> None:
            take(news)
            self._settle()

        return take_and_settle

    def _settle(self, _response: Any = None) -> None:
        if self._unavailable is not None:
            self._fleet.dispatch(self._unavailable)
        self._journal.append(self._fleet.take_events())
        self._publish_stock(self._fleet.stock())
        self._publish_traffic(self._fleet.traffic())


def main() -> None:
    """Run the fleet node."""
    run_node(FleetNode)


if __name__ == "__main__":
    main()
