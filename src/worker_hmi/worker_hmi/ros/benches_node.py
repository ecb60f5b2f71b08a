"""The benches node: Done buttons, the draw of bench parts, and simulated workers."""

import math
import time

from std_msgs.msg import String

from cell_model import names
from cell_model.commands.workers import WorkerBreak, WorkerDone
from cell_model.state.orders import BookState, Order, WorkerState
from cell_model.state.supply import Stock
from cell_runtime.ros import topics
from cell_runtime.ros.commands import Commands
from cell_runtime.ros.node import CellNode, Ticker, run_node
from worker_hmi.benches.assembly import Assembly
from worker_hmi.benches.breaks import Breaks

_BOUNCE = 1.0
"""Seconds into an order during which a press still belongs to the order before it."""

_PROMPT = 3.0
"""Wall seconds after which a press that has not got through says nothing of a pace."""


class BenchesNode(CellNode):
    """Turns a press, by a person's button or a simulated worker, into `worker_done`.

    Simulated workers also take their breaks, through `worker_break`.
    """

    def __init__(self) -> None:
        super().__init__(names.BENCHES)
        self._plant, self._truth = self.plant_file.plant, self.plant_file.simulation
        self._simulated = self.setting("workers", "simulated") == "simulated"
        self._book: BookState | None = None
        self._stock: Stock | None = None
        self._assemblies: dict[str, Assembly] = {}
        self._pressed: dict[str, float] = {}
        self._report = topics.sparingly(topics.ORDER_PROGRESS.publisher(self))
        self._commands = Commands(self, (WorkerDone, WorkerBreak))
        self._press = topics.sparingly(self._call_done)
        self._ticker = Ticker(self, 0.05, self._advance)
        self._breaks = Breaks(self._truth, self._plant.worker if self._simulated else ())
        self._tell_break = topics.sparingly(self._call_break)
        self._break_ticker = Ticker(self, 0.2, self._take_breaks)

    def begin(self) -> None:
        """Start to follow the work."""
        topics.ASSIGNMENTS.subscribe(self, self._on_book)
        topics.STOCK.subscribe(self, self._on_stock)
        self.create_subscription(String, names.DONE_BUTTON, self._on_button, topics.STREAM)
        self._take_breaks()

    def _on_book(self, book: BookState) -> None:
        self._book = book
        held, self._assemblies = self._assemblies, {}
        for worker in book.workers:
            if order := book.order(worker.order):
                self._assemblies[order.id] = held.get(order.id) or self._take_up(worker, order)
        self._pressed = {o: at for o, at in self._pressed.items() if o in self._assemblies}
        self._ticker.run(wanted=bool(self._assemblies))
        self._advance()

    def _on_stock(self, stock: Stock) -> None:
        self._stock = stock
        self._advance()

    def _on_button(self, press: String) -> None:
        for order in self._book.orders if self._book else ():
            began = order.worker_start or 0.0
            mine = order.worker == press.data and order.id in self._assemblies
            if mine and self.now - began >= _BOUNCE:
                self._pressed.setdefault(order.id, time.monotonic())
        self._advance()

    def _take_up(self, worker: WorkerState, order: Order) -> Assembly:
        product, floor = self._plant.product[order.product], self._plant.floor
        if self._simulated:
            unit_time = self._truth.unit_time(worker.id, product, order.id)
        else:
            unit_time = worker.unit_time(product.id)
        station = floor.bench(worker.id).id if floor else None
        return Assembly(order, unit_time, station, product.bench_parts)

    def _advance(self) -> None:
        if self._book is None:
            return
        now = self.now
        absent = {worker.id for worker in self._book.workers if worker.away}
        # Done ends a break, so it must not follow one that the book has yet to show.
        absent |= {worker for worker, leaves in self._breaks.untold(now) if leaves}
        for order in self._book.orders:
            if (assembly := self._assemblies.get(order.id)) and order.worker:
                away = order.worker in absent
                if news := assembly.advance(now, order, self._stock, away=away):
                    self._report(news)
                finishes = self._simulated and not away and assembly.finished(now, order)
                if finishes or order.id in self._pressed:
                    self._press((order.worker, order.id))

    def _take_breaks(self) -> None:
        now = self.now
        if self._commands.ready(WorkerBreak):
            for news in self._breaks.untold(now):
                self._tell_break(news)
        self._break_ticker.run(wanted=not self._breaks.over(now))

    def _call_done(self, press: tuple[str, str]) -> None:
        # The answer is not needed: the press is repeated until the order leaves the bench.
        worker, order = press
        late = time.monotonic() - self._pressed.get(order, math.inf) > _PROMPT
        self._commands.send(WorkerDone(worker=worker, order=order, delayed=late))

    def _call_break(self, news: tuple[str, bool]) -> None:
        worker, away = news
        command = WorkerBreak(worker=worker, away=away)
        self._commands.send(command, lambda _: self._breaks.confirm(worker, away=away))


def main() -> None:
    """Run the benches node."""
    run_node(BenchesNode)


if __name__ == "__main__":
    main()
