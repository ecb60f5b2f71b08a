"""A shift lead and workers on a bad day: they give any command at any time, and some twice."""

from cell_model.commands.control import DisableResource, EnableResource, Halt, Start, Stop
from cell_model.commands.orders import CloseOrder, HoldOrder, PinOrder, RetryOrder
from cell_model.commands.supply import ClearMau, CloseLane, FetchBox, RetryTrips
from cell_model.commands.workers import (
    AcknowledgeNotice,
    BookScrap,
    BookUnits,
    UndoDone,
    WorkerDone,
)

COMMANDS = 14
RESENT = 0.3


class Lead:
    """Goes by what `feed` has heard, which may be out of date. `call` sends until answered."""

    def __init__(self, plant, feed, dice, call):
        self._plant = plant
        self._feed = feed
        self._dice = dice
        self._call = call
        self._number = 0
        self.accepted = []

    def act(self):
        """Give one command, whatever comes of it."""
        heard = self._feed.heard
        if heard.book and heard.book.orders and heard.stock:
            self._number += 1
            topic = self._dice.choices(
                (self._on_cell, self._on_order, self._on_task, self._on_resource, self._on_supply),
                (2, 3, 5, 4, 2),
            )[0]
            command = self._dice.choice(topic(heard))
            for _ in range(2 if self._dice.random() < RESENT else 1):
                self._give(command)

    def put_right(self):
        """Undo all that keeps work from going on, and return whether there was anything."""
        book, stock, status = (getattr(self._feed.heard, n) for n in ("book", "stock", "status"))
        if not (book and stock and status):
            return True
        commands = [EnableResource(id=name) for name in book.disabled]
        commands += [Start()] if book.paused else []
        held = (order for order in book.orders if order.on_hold and not order.state.ended)
        commands += [HoldOrder(id=order.id, held=False) for order in held]
        remedies = {
            "retry_order": lambda target: RetryOrder(id=target),
            "enable_resource": lambda target: EnableResource(id=target),
            "retry_trips": lambda target: RetryTrips(mau=target),
        }
        commands += [remedies[a.remedy](a.target) for a in status.alerts if a.remedy in remedies]
        for command in commands:
            self._give(command)
        return bool(commands)

    def _give(self, command):
        if not self._call(command).refusal:
            self.accepted.append(command)

    def _on_cell(self, heard):
        return [Start()] if heard.book.paused else [Halt(), Halt(), Stop()]

    def _on_order(self, heard):
        order = self._dice.choice(heard.book.orders)
        resource = self._dice.choice(["", *self._plant.kind])
        hold, pin = (
            HoldOrder(id=order.id, held=not order.on_hold),
            PinOrder(id=order.id, resource=resource),
        )
        return [hold, hold, pin, pin, CloseOrder(id=order.id), RetryOrder(id=order.id)]

    def _on_task(self, heard):
        dice, book = self._dice, heard.book
        worker = dice.choice([one for one in book.workers if one.task] or book.workers)
        commands = [AcknowledgeNotice(worker=worker.id, notice=worker.notice_id)]
        if task := book.task(worker.task):
            good = dice.randint(0, task.quantity)
            commands.append(BookUnits(worker=worker.id, task=task.id, good=good))
            done = {"worker": worker.id, "order": task.order, "task": task.id}
            commands.append(WorkerDone(**done, scrap=dice.randint(0, 1)))
        commands += [UndoDone(worker=w.id, task=w.last_done) for w in book.workers if w.last_done]
        if tasks := book.tasks[-3:]:
            task = dice.choice(tasks)
            scrap = {"id": f"scrap-{self._number}", "task": task.id, "units": dice.randint(1, 2)}
            back_to = dice.choice(list(self._plant.product[task.product].operation))
            commands += [BookScrap(**scrap), BookScrap(**scrap, back_to=back_to)]
        return commands

    def _on_resource(self, heard):
        dice, disabled = self._dice, heard.book.disabled
        name = dice.choice([*self._plant.kind, *(mau.id for mau in self._plant.maus)])
        commands = [DisableResource(id=name), *(EnableResource(id=one) for one in disabled)]
        if (task := heard.book.task_of(name)) and name not in self._plant.worker:
            commands.append(DisableResource(id=name, done=task.units))
        return commands

    def _on_supply(self, heard):
        dice, stock = self._dice, heard.stock
        box = dice.choice([one.box for one in stock.by_hand] or [one.id for one in stock.boxes])
        mau = dice.choice([trip.mau for trip in stock.trips] or [m.id for m in self._plant.maus])
        if clearings := [ClearMau(id=one.id) for one in stock.withdrawn if not one.cleared]:
            return clearings
        return [
            FetchBox(id=f"move-{self._number}", box=box, quantity=dice.randint(1, 8)),
            DisableResource(id=mau),
            DisableResource(id=mau),
            RetryTrips(mau=mau),
            CloseLane(start="middle", end="kitting", dry_run=True),
        ]
