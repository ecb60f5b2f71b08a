"""The logic of the benches' node: Done buttons, the draw of bench parts, and simulated workers."""

import math

from cell_model import names
from cell_model.commands.workers import AcknowledgeNotice, MachineDone, WorkerBreak, WorkerDone
from cell_model.errors import quote
from cell_model.state.orders import BookState
from cell_model.state.supply import Stock
from cell_model.state.tasks import Task
from cell_runtime import topics
from cell_runtime.host import Host, NodeLogic, rate_limited
from worker_hmi.benches.bench import Bench
from worker_hmi.benches.confirmation import Confirmation

_BOUNCE = 1.0
"""Seconds into a task during which a press still belongs to the task before it."""

_PROMPT = 3.0
"""Wall seconds after which a press that has not got through says nothing of a pace."""


class BenchesNode(NodeLogic):
    """Repeats each bench's news, and each press of a button, until the order book shows it."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._simulated = host.setting("workers", "simulated") == "simulated"
        self.reload()
        self._on_bench: dict[str, tuple[str | None, float]] = {}
        """By worker, their task and the cell time at which it came onto the bench."""
        self._pressed_at: dict[tuple[str, str], tuple[float, float]] = {}
        """By worker and task, the wall time and the cell time at which a button was pressed."""
        publish = host.publisher(topics.ORDER_PROGRESS)
        self._report = rate_limited(host, publish, lambda news: news.task)
        self._send_done = host.sender(WorkerDone)
        self._send_confirmation = host.sender(MachineDone)
        self._send_acknowledgement = host.sender(AcknowledgeNotice)
        self._send_break = host.sender(WorkerBreak)
        self._send = rate_limited(host, self._send_command)
        self._alarm = host.alarm(self._advance)

    def begin(self) -> None:
        """Start to follow the work."""
        self.host.subscribe(topics.ASSIGNMENTS, self._on_book)
        self.host.subscribe(topics.STOCK, self._on_stock)

    def reload(self) -> None:
        """Set the benches up for the plant. Presses that are not stored yet are kept."""
        plant = self.host.plant_file.plant
        truth = self.host.plant_file.simulation if self._simulated else None
        self._benches = {worker: Bench(plant, worker, truth) for worker in plant.worker}
        self._confirmations = {
            machine.id: Confirmation(plant, machine.id, truth)
            for machine in plant.machines
            if truth and machine.confirmed_by
        }
        self._book: BookState | None = None
        self._stock: Stock | None = None

    def on_beat(self) -> None:
        """Repeat what has had no effect."""
        self._advance()

    def press_button(self, worker: str) -> None:
        """Take a press of a worker's wired Done button, unless they have a notice to read."""
        if worker not in self._benches:
            self.host.complain(names.DONE_BUTTON, f"there is no worker {quote(worker)}")
            return
        book, now = self._book, self.host.now
        may_press = book and any(one.id == worker and not one.notice for one in book.workers)
        task = book.task_of(worker) if book and may_press else None
        if task and now - self._on_bench[worker][1] >= _BOUNCE:
            self._pressed_at.setdefault((worker, task.id), (self.host.wall, now))
        self._advance()

    def _on_book(self, book: BookState) -> None:
        self._book = book
        under_way = {(name, t.id): t for t in book.tasks if t.end is None for name in t.by}
        self._pressed_at = {key: at for key, at in self._pressed_at.items() if key in under_way}
        for worker in book.workers:
            before, _ = self._on_bench.get(worker.id, (None, 0.0))
            if worker.task != before:
                task = under_way.get((worker.id, worker.task or ""))
                # A task that comes back after a visit to a machine began long ago.
                since = task.start if task and before is None else self.host.now
                self._on_bench[worker.id] = (worker.task, since)
        self._advance()

    def _on_stock(self, stock: Stock) -> None:
        self._stock = stock
        self._advance()

    def _advance(self) -> None:
        if (book := self._book) is None:
            return
        now = self.host.now
        wake = math.inf
        tasks = {task.id: task for task in book.tasks if task.end is None}
        for worker in book.workers:
            if (bench := self._benches.get(worker.id)) is None:
                continue
            task = tasks.get(worker.task or "")
            news = bench.advance(now, worker, task, self._stock, book.workers)
            if news.progress:
                self._report(news.progress)
            if worker.notice and self._simulated:
                self._send(AcknowledgeNotice(worker=worker.id, notice=worker.notice_id))
            elif task and (news.done or (worker.id, task.id) in self._pressed_at):
                self._press_done(worker.id, task)
            if news.on_break is not None:
                self._send(WorkerBreak(worker=worker.id, away=news.on_break))
            wake = min(wake, bench.next_wake(now, task))
        for machine, confirmation in self._confirmations.items():
            task = book.task_of(machine)
            if command := confirmation.advance(now, task, book.workers):
                self._send(command)
            wake = min(wake, confirmation.next_wake(now, task))
        self._alarm(wake)

    def _press_done(self, worker: str, task: Task) -> None:
        press = WorkerDone(worker=worker, order=task.order, task=task.id)
        wall, time = self._pressed_at.get((worker, task.id), (math.inf, 0.0))
        if self.host.wall - wall > _PROMPT:
            press = press.model_copy(update={"delayed": True, "pressed_at": time})
        self._send(press)

    def _send_command(
        self, command: WorkerDone | WorkerBreak | MachineDone | AcknowledgeNotice
    ) -> None:
        if isinstance(command, WorkerBreak):
            breaks = self._benches[command.worker].breaks
            away = command.away
            self._send_break(command, lambda _: breaks.confirm(away=away))
        elif isinstance(command, MachineDone):
            self._send_confirmation(command, lambda _: None)
        elif isinstance(command, AcknowledgeNotice):
            self._send_acknowledgement(command, lambda _: None)
        else:
            self._send_done(command, lambda _: None)
