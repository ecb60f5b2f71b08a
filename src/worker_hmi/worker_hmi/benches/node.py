"""The logic of the benches' node: Done buttons, the draw of bench parts, and simulated workers."""

import math

from cell_model.commands.workers import WorkerBreak, WorkerDone
from cell_model.state.orders import BookState
from cell_model.state.supply import Stock
from cell_runtime import topics
from cell_runtime.host import Host, NodeLogic, rate_limited
from worker_hmi.benches.bench import Bench

_BOUNCE = 1.0
"""Seconds into an order during which a press still belongs to the order before it."""

_PROMPT = 3.0
"""Wall seconds after which a press that has not got through says nothing of a pace."""


class BenchesNode(NodeLogic):
    """Repeats each bench's news, and each press of a button, until the order book shows it."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        plant = host.plant_file.plant
        simulated = host.setting("workers", "simulated") == "simulated"
        truth = host.plant_file.simulation if simulated else None
        self._benches = {worker: Bench(plant, worker, truth) for worker in plant.worker}
        self._book: BookState | None = None
        self._stock: Stock | None = None
        self._pressed_at: dict[str, float] = {}
        """By order, the wall time at which a button was pressed for it."""
        self._report = rate_limited(host, host.publisher(topics.ORDER_PROGRESS))
        self._send_done = host.sender(WorkerDone)
        self._send_break = host.sender(WorkerBreak)
        self._send = rate_limited(host, self._send_command)
        self._alarm = host.alarm(self._advance)

    def begin(self) -> None:
        """Start to follow the work."""
        self.host.subscribe(topics.ASSIGNMENTS, self._on_book)
        self.host.subscribe(topics.STOCK, self._on_stock)

    def on_beat(self) -> None:
        """Repeat what has had no effect."""
        self._advance()

    def press_button(self, worker: str) -> None:
        """Take a press of a worker's wired Done button."""
        for order in self._book.orders if self._book else ():
            if (
                order.worker == worker
                and self.host.now - (order.worker_start or math.inf) >= _BOUNCE
            ):
                self._pressed_at.setdefault(order.id, self.host.wall)
        self._advance()

    def _on_book(self, book: BookState) -> None:
        self._book = book
        on_benches = {worker.order for worker in book.workers}
        self._pressed_at = {o: at for o, at in self._pressed_at.items() if o in on_benches}
        self._advance()

    def _on_stock(self, stock: Stock) -> None:
        self._stock = stock
        self._advance()

    def _advance(self) -> None:
        if self._book is None:
            return
        now, wake = self.host.now, math.inf
        for worker in self._book.workers:
            if (bench := self._benches.get(worker.id)) is None:
                continue
            order = self._book.order(worker.order)
            news = bench.advance(now, worker, order, self._stock)
            if news.progress:
                self._report(news.progress)
            if order and (news.done or order.id in self._pressed_at):
                delayed = self.host.wall - self._pressed_at.get(order.id, math.inf) > _PROMPT
                self._send(WorkerDone(worker=worker.id, order=order.id, delayed=delayed))
            if news.on_break is not None:
                self._send(WorkerBreak(worker=worker.id, away=news.on_break))
            wake = min(wake, bench.next_wake(now, order))
        self._alarm(wake)

    def _send_command(self, command: WorkerDone | WorkerBreak) -> None:
        if isinstance(command, WorkerBreak):
            breaks, away = self._benches[command.worker].breaks, command.away
            self._send_break(command, lambda _: breaks.confirm(away=away))
        else:
            self._send_done(command, lambda _: None)
