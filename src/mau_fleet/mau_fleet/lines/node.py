"""The logic of the lines' node: the plant's paced lines, simulated."""

import math

from cell_model.errors import CellStoppedError
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import Stock
from cell_runtime import topics
from cell_runtime.host import Host, NodeLogic, rate_limited
from mau_fleet.lines.paced_lines import PacedLines
from mau_fleet.lines.production import LinePlan


class LinesNode(NodeLogic):
    """Begins cycles while the cell runs and the stock covers them. The fleet keeps the count."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        plant = host.plant_file.plant
        self._lines = PacedLines(LinePlan(plant, line) for line in plant.lines)
        self._booked: dict[str, int] = {}
        self._running = False
        self._report = rate_limited(host, host.publisher(topics.LINE_PROGRESS))
        self._alarm = host.alarm(self._advance)

    def begin(self) -> None:
        """Follow the mode and the stock."""
        self.host.subscribe(topics.STATUS, self._on_status)
        self.host.subscribe(topics.STOCK, self._on_stock)

    def on_beat(self) -> None:
        """Repeat the reports that the stock does not show yet."""
        self._advance()

    def _on_status(self, status: CellStatus) -> None:
        self._advance()
        self._running = status.mode is Mode.RUNNING
        self._advance()

    def _on_stock(self, stock: Stock) -> None:
        self._advance()
        levels = {box.id: box.quantity for box in stock.boxes}
        for booked in stock.lines:
            if booked.cycles < self._booked.get(booked.id, 0):
                raise CellStoppedError("The count of cycles has fallen: the cell has begun afresh.")
            run = self._lines.runs[booked.id]
            if booked.cycles > run.cycles:
                run.cycles = booked.cycles
                run.ends_at = booked.began_at + run.cycle_time
            run.supply(booked.cycles, levels)
            self._booked[booked.id] = booked.cycles
        self._advance()

    def _advance(self) -> None:
        now, runs = self.host.now, self._lines.runs
        if self._running and self._booked:
            self._lines.advance(now)
        else:
            self._lines.now = now
        for name, booked in self._booked.items():
            if runs[name].cycles > booked:
                self._report(runs[name].progress())
        ends = (run.ends_at for run in runs.values() if run.ends_at > now)
        self._alarm(min(ends, default=math.inf))
