"""The lines node: the plant's paced lines, simulated."""

from cell_model import names
from cell_model.errors import CellStoppedError
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import Stock
from cell_runtime.ros import topics
from cell_runtime.ros.node import CellNode, Ticker, run_node
from mau_fleet.lines.paced_lines import PacedLines
from mau_fleet.lines.production import LinePlan


class LinesNode(CellNode):
    """Begins cycles while the cell runs and the stock covers them. The fleet keeps the count."""

    def __init__(self) -> None:
        super().__init__(names.LINES)
        plant = self.plant_file.plant
        self._lines = PacedLines(LinePlan(plant, line) for line in plant.lines)
        self._booked: dict[str, int] = {}
        self._running = False
        self._report = topics.sparingly(topics.LINE_PROGRESS.publisher(self))
        shortest = min((line.cycle_time for line in plant.lines), default=1.0)
        self._ticker = Ticker(self, min(shortest / 4, 0.5), self._advance)

    def begin(self) -> None:
        """Follow the mode and the stock."""
        topics.STATUS.subscribe(self, self._on_status)
        topics.STOCK.subscribe(self, self._on_stock)
        self._ticker.run(wanted=True)

    def _on_status(self, status: CellStatus) -> None:
        self._advance()
        self._running = status.mode is Mode.RUNNING

    def _on_stock(self, stock: Stock) -> None:
        self._advance()
        levels = {box.id: box.quantity for box in stock.boxes}
        for booked in stock.lines:
            if booked.cycles < self._booked.get(booked.id, 0):
                raise CellStoppedError("The count of cycles has fallen: the cell has begun afresh.")
            run = self._lines.runs[booked.id]
            if booked.cycles > run.cycles:
                run.cycles, run.ends_at = booked.cycles, booked.began_at + run.cycle_time
            run.supply(booked.cycles, levels)
            self._booked[booked.id] = booked.cycles

    def _advance(self) -> None:
        if self._running and self._booked:
            self._lines.advance(self.now)
        else:
            self._lines.now = self.now
        for name, booked in self._booked.items():
            if self._lines.runs[name].cycles > booked:
                self._report(self._lines.runs[name].progress())


def main() -> None:
    """Run the lines node."""
    run_node(LinesNode)


if __name__ == "__main__":
    main()
