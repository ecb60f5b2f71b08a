"""Random commands and reports on random routings: the book stays whole, and all work can end."""

import random
from collections import Counter
from contextlib import suppress

import pytest
from pydantic import TypeAdapter

from cell_model.commands.orders import ChangeOrder
from cell_model.commands.workers import BookScrap
from cell_model.state.replies import RefusedError
from cell_model.state.tasks import Phase, task_id
from cell_scheduler.batches import numbers
from cell_scheduler.book.erasure import Erasure
from cell_scheduler.book.order_book import OrderBook

SNAPSHOT = TypeAdapter(OrderBook)
WORKERS = ("w1", "w2", "w3")
MODES = [
    {"by": "worker"},
    {"by": "cobot"},
    {"by": "oven"},
    {"by": ["worker", "cobot"]},
    {"by": ["worker", "worker"]},
    {"by": ["cnc", "cobot"]},
    {"by": "cnc", "tended_by": "cobot", "load": 3, "unload": 2},
    {"by": "cnc", "tended_by": "worker", "load": 3},
    {"by": "oven", "tended_by": "worker", "unload": 2},
    {"by": "oven", "tended_by": "cobot", "load": 1, "unload": 1},
]
SHIFTS = [
    {"id": "early", "start": 0, "end": 200, "breaks": [{"start": 50, "end": 80}]},
    {"id": "late", "start": 150, "end": 500},
    {"id": "rest", "start": 600, "end": 10**7},
]


def random_modes(rng):
    return [mode | {"time": 10} for mode in rng.sample(MODES, rng.randint(1, 2))]


def random_routing(rng):
    names = rng.sample("abcd", rng.randint(1, 4))
    return [
        {
            "id": name,
            "after": rng.sample(names[:at], rng.randint(0, min(at, 2))),
            "modes": random_modes(rng),
            "changeover_time": rng.choice([0, 7]),
            "move_time": rng.choice([0, 0, 5]),
        }
        for at, name in enumerate(names)
    ]


def random_plant(rng, routings):
    products = [{"id": name, "routing": routing} for name, routing in routings.items()]
    products.append({"id": "short", "cobot_time": 4, "assembly_time": 9, "changeover_time": 3})
    return {
        "products": [one | {"transfer_batch": rng.choice([None, 1, 2])} for one in products],
        "workers": [{"shifts": [name, "rest"]} for name in ("early", "early", "late")],
        "machines": [
            {"id": name, "confirmed_by": rng.choice([None, "worker"])} for name in ("cnc", "oven")
        ],
        "shifts": SHIFTS,
    }


def replayed(history):
    book = OrderBook()
    for event in history:
        book.apply(event)
    return book


class Run:
    """One cell's life. `history` stands for its journal."""

    def __init__(self, routed, seed):
        self.routed = routed
        self.rng = rng = random.Random(seed)
        self.routings = {name: random_routing(rng) for name in "pq"}
        self.buffer = rng.choice([None, 2])
        self.policy = rng.choice(["fcfs", "fcfs", "lookahead"])
        self.plant = random_plant(rng, self.routings)
        self.shop = self.start(self.plant, None)
        self.shop.scheduler.open(0, 0)
        self.history = self.shop.scheduler.take_events()
        self.seen = []

    def start(self, plant, book):
        sections = {key: value for key, value in plant.items() if key != "products"}
        return self.routed(
            *plant["products"], book=book, buffer=self.buffer, policy=self.policy, **sections
        )

    def step(self):
        shop, rng = self.shop, self.rng
        shop.now += rng.choice([0, 0, 1, 5, 20])
        actions = {self.work: 12, self.submit: 3, self.command: 4, self.report: 3}
        actions |= {self.correct: 5, self.restart: 0.7, self.forget: 0.2}
        with suppress(RefusedError):
            rng.choices(list(actions), list(actions.values()))[0]()
        if rng.random() < 0.8:
            self.shop.decide()
        self.history += self.shop.scheduler.take_events()
        self.seen = [*self.seen[-8:], *self.shop.book.tasks.under_way.values()]
        check_counters(self.shop.book)

    def submit(self):
        product = self.rng.choice(["p", "q", "short"])
        self.shop.queue("", product, self.rng.randint(1, 4), priority=self.rng.randint(0, 1))

    def command(self):
        scheduler, now, rng = self.shop.scheduler, self.shop.now, self.rng
        order = rng.choice([*self.shop.book.open, "order-1"])
        change = ChangeOrder(id=order, quantity=rng.randint(1, 6), fields=("quantity",))
        commands = [
            lambda: scheduler.change(now, change),
            lambda: scheduler.change(now, change),
            lambda: scheduler.cancel(now, order),
            lambda: scheduler.rush(now, order),
            lambda: scheduler.set_break(now, rng.choice(WORKERS), rng.random() < 0.4),
            lambda: rng.choice([scheduler.start, scheduler.start, scheduler.stop])(now),
            lambda: scheduler.worker_done(now, rng.choice(WORKERS), order),
        ]
        rng.choice(commands)()

    def correct(self):
        scheduler, now, rng = self.shop.scheduler, self.shop.now, self.rng
        order = rng.choice([*self.shop.book.open, "order-1"])
        worker, resource = rng.choice(WORKERS), rng.choice([*self.shop.plant.kind])
        task = rng.choice([task.id for task in self.seen] or [""])
        booking = BookScrap(task=task, units=rng.randint(1, 2), back_to=rng.choice(["", *"abcd"]))
        commands = [
            lambda: scheduler.benches.reject(now, booking),
            lambda: scheduler.benches.reject(now, booking.model_copy(update={"back_to": ""})),
            lambda: scheduler.benches.book_good(now, worker, task, rng.randint(0, 2)),
            lambda: scheduler.benches.undo(now, worker, ""),
            lambda: scheduler.benches.undo(now, worker, ""),
            lambda: scheduler.decisions.hold(now, order, held=rng.random() < 0.4),
            lambda: scheduler.decisions.pin(now, order, rng.choice([None, resource])),
            lambda: scheduler.decisions.close(now, order),
            lambda: scheduler.service.disable(now, resource, rng.choice([None, None, 1])),
            lambda: scheduler.service.enable(now, resource),
            lambda: scheduler.service.enable(now, resource),
            lambda: rng.choice([scheduler.halt, scheduler.start, scheduler.start])(now),
            lambda: scheduler.outlook(now) if rng.random() < 0.2 else None,
        ]
        rng.choice(commands)()

    def work(self):
        if tasks := list(self.shop.book.tasks.under_way.values()):
            finish(self.shop, self.rng.choice(tasks))

    def report(self):
        """Send any news of a task, which may have ended since."""
        rng = self.rng
        if self.seen:
            news = rng.choice(self.seen).progress(
                rng.randint(0, 3),
                rng.choice([None, None, "bolt", "nut"]),
                stopped=rng.random() < 0.2,
                failure=rng.choice([None, None, None, "jammed"]),
                broken=rng.random() < 0.1,
            )
            self.shop.scheduler.report(self.shop.now, news)

    def forget(self):
        """Erase a worker, and go on from the journal."""
        worker = self.rng.choice(WORKERS)
        erasure = Erasure(self.shop.book, worker, in_plant=True)
        self.history = [erasure.event(event) for event in self.history]
        book = replayed(self.history)
        assert book.batches == self.shop.book.batches
        assert book.tasks.working == self.shop.book.tasks.working
        assert book.absences == self.shop.book.absences
        assert erasure.still_named_on or worker not in repr((book.open, book.tasks))
        self.shop = self.start(self.plant, book)

    def restart(self):
        """Go on from the events or a snapshot, with an edited plant unless that is refused."""
        rng, live = self.rng, self.shop.book
        books = [replayed(self.history), SNAPSHOT.validate_json(SNAPSHOT.dump_json(live))]
        assert books == [live, live]
        book = rng.choice(books)
        routings = {name: [dict(step) for step in steps] for name, steps in self.routings.items()}
        rng.choice(routings["p"])["modes"] = random_modes(rng)
        edited = random_plant(rng, routings)
        if not any(self.start(edited, book).scheduler.incompatibilities()):
            self.plant, self.routings = edited, routings
        self.shop = self.start(self.plant, book)
        assert not any(self.shop.scheduler.incompatibilities())
        self.shop.scheduler.open(self.shop.now, self.shop.now)

    def play_out(self):
        shop = self.shop
        shop.scheduler.start(shop.now)
        for worker in WORKERS:
            shop.scheduler.set_break(shop.now, worker, False)
        for resource in shop.plant.kind:
            shop.scheduler.service.enable(shop.now, resource)
        for order in [one for one in shop.book.open.values() if one.state != "cancelling"]:
            shop.scheduler.decisions.hold(shop.now, order.id, held=False)
        shop.decide()
        while shop.book.open:
            revision = shop.book.revision
            for task in list(shop.book.tasks.under_way.values()):
                if task.id in shop.book.tasks.under_way:
                    finish(shop, task)
            shop.decide(at=shop.now if shop.book.revision > revision else shop.scheduler.wake)
            assert shop.now < 10**6, f"{list(shop.book.open)} cannot end"


def finish(shop, task):
    """Do all that a task allows, in the way that its lead would."""
    scheduler, machine = shop.scheduler, shop.plant.machine.get(task.lead)
    if task.lead in shop.plant.worker:
        scheduler.benches.acknowledge(shop.now, task.lead)
        scheduler.worker_done(shop.now, task.lead, task.order, task.id)
    elif machine and machine.confirmed_by:
        scheduler.machine_done(shop.now, "w1", task.id, task.allowed)
    else:
        scheduler.report(shop.now, task.progress(task.allowed, stopped=task.stopping))


def check_counters(book):
    open_tasks, unbegun, arrived = 0, Counter(), set()
    for order in book.open.values():
        batches = book.batches[order.id]
        assert order.good <= sum(batches.sizes) <= order.quantity
        assert order.closed_short or sum(batches.sizes) == order.quantity
        assert not batches.complete
        for batch in numbers(batches.every):
            steps = range(len(batches.routing.steps))
            open_tasks += sum(not batches.has_ended(step, batch) for step in steps)
            unbegun[order.product] += 0 if batches.has_begun(batch) else batches.size(batch)
            for at, step in enumerate(batches.routing.steps):
                if step.after and batches.is_ready(at, batch):
                    arrived.add(task_id(order.id, step.id, batch))
        work = [task for task in book.tasks.of_order(order.id) if task.phase is Phase.WORK]
        assert order.waiting_for in ({task.waiting_for for task in work} - {None} or {None})
    assert (book.open_tasks, book.unbegun, set(book.arrived)) == (open_tasks, unbegun, arrived)
    assert book.units >= sum(order.good for order in book.orders.values())
    assert {task.order for task in book.tasks.put_back.values()} <= book.open.keys()
    assert book.tasks.put_back.keys().isdisjoint(book.tasks.under_way)
    busy = Counter(
        (name, task.phase is Phase.WORK)
        for task in book.tasks.under_way.values()
        for name in task.by
    )
    assert max(busy.values(), default=1) == 1


@pytest.mark.parametrize("seed", range(12))
def test_any_commands_leave_a_book_that_replays_and_can_be_finished(routed, seed):
    run = Run(routed, seed)
    for _ in range(120):
        run.step()
    run.play_out()
    for order in run.shop.book.recent:
        if order.state == "done":
            assert {one.done for one in order.operations} == {order.good}
            assert order.closed_short or order.good == order.quantity
