import pytest

from cell_model.plant.plant import Plant
from cell_model.state.orders import OrderRequest, OrderState
from cell_model.state.tasks import OrderProgress, Stage
from cell_scheduler.scheduler import Scheduler


class Shop:
    """A scheduler, with the time moved and the cobot and workers played by hand.

    `workers` is a count, or each one's fields. Without `searching`, lookahead only fixes its plan.
    """

    def __init__(
        self, policy="johnson", workers=1, cobots=1, products=None, searching=False, **sections
    ):
        products = products or {"pump": (2.0, 4.0)}
        workers = [{}] * workers if isinstance(workers, int) else workers
        self.searching = searching
        self.plant = Plant(
            version=1,
            products=[
                {"id": name}
                | dict(zip(("cobot_time", "assembly_time", "changeover_time"), times, strict=False))
                for name, times in products.items()
            ],
            cobots=[{"id": f"c{number + 1}"} for number in range(cobots)],
            workers=[{"id": f"w{number + 1}"} | fields for number, fields in enumerate(workers)],
            **sections,
        )
        self.scheduler = Scheduler(self.plant, policy)
        self.now = 0.0

    def __getitem__(self, order_id):
        return self.scheduler.book.orders[order_id]

    def ids(self, state):
        return [o.id for o in self.scheduler.book.orders.values() if o.state == state]

    def pace(self, worker=0):
        """The papers' pace, which is exactly the first sample after one order."""
        factor = self.scheduler.book.paces.by_formula_5.get(f"w{worker + 1}", 1.0)
        return round(factor * self.plant.products[0].assembly_time, 6)

    def queue(self, order_id, quantity=1, product="pump", **fields):
        self.scheduler.submit(self.now, OrderRequest(order_id, product, quantity, **fields))

    def dispatch(self):
        (self.scheduler.decide if self.searching else self.scheduler.dispatch)(self.now)

    def forecasts(self):
        return {one.order: one for one in self.scheduler.outlook(self.now).forecasts}

    def submit(self, *order, **fields):
        self.queue(*order, **fields)
        self.dispatch()

    def cobot_done(self, order_id=None):
        order = self[order_id or self.ids("picking")[0]]
        self.scheduler.report(self.now, OrderProgress(order.id, Stage.PICK, order.quantity))
        self.dispatch()

    def worker_done(self, order_id, unit_time=4.0):
        order = self[order_id]
        self.now = max(self.now, order.worker_start + order.quantity * unit_time)
        self.scheduler.worker_done(self.now, order.worker, order_id)
        self.dispatch()

    def play_out(self, unit_time=lambda worker, product: product.assembly_time):
        """Let everyone work without fault until no order is open, and return the makespan."""

        def due(order):
            product = self.plant.product[order.product]
            if order.state is OrderState.PICKING:
                return order.cobot_start + order.quantity * product.cobot_time
            if order.state is OrderState.ASSEMBLING:
                return (
                    order.worker_start
                    + order.changeover
                    + order.quantity * unit_time(order.worker, product)
                )
            return order.release if order.release > self.now else float("inf")

        self.dispatch()
        while self.scheduler.book.open:
            order = min(self.scheduler.book.open.values(), key=due)
            self.now = due(order)
            assert self.now < float("inf"), "orders are open and nothing is under way"
            if order.state is OrderState.PICKING:
                self.cobot_done(order.id)
            elif order.state is OrderState.ASSEMBLING:
                self.worker_done(order.id, 0)
            else:
                self.dispatch()
        return self.now


@pytest.fixture(scope="session")
def new_shop():
    return Shop


class RoutedShop:
    """A scheduler for any products, with every resource played by hand."""

    def __init__(self, *products, policy="fcfs", workers=1, machines=(), book=None, **sections):
        workers = [{}] * workers if isinstance(workers, int) else workers
        self.plant = Plant(
            version=1,
            products=products,
            cobots=[{"id": "c1"}],
            workers=[{"id": f"w{number + 1}"} | fields for number, fields in enumerate(workers)],
            machines=[one if isinstance(one, dict) else {"id": one} for one in machines],
            **sections,
        )
        self.scheduler = Scheduler(self.plant, policy, book)
        self.book = self.scheduler.book
        self.now = self.book.time

    def __getitem__(self, order_id):
        return self.book.orders[order_id]

    def queue(self, *order, **fields):
        self.scheduler.submit(self.now, OrderRequest(*order, **fields))

    def submit(self, *order, **fields):
        self.queue(*order, **fields)
        self.decide()

    def decide(self, at=None):
        self.now = self.now if at is None else at
        self.scheduler.decide(self.now)

    def task(self, resource):
        return self.book.tasks.of(resource)

    def work(self):
        """The id of what each busy resource is to do now."""
        return {name: task.id for name in self.plant.kind if (task := self.task(name))}

    def finish(self, resource, at=None):
        """Have a resource do all that it is allowed."""
        self.now = self.now if at is None else at
        task = self.task(resource)
        if resource in self.plant.worker:
            self.scheduler.worker_done(self.now, resource, task.order, task.id)
        else:
            self.scheduler.report(self.now, task.progress(task.allowed))
        self.decide()


@pytest.fixture(scope="session")
def routed():
    return RoutedShop
