"""The cell's state, a worker's view of it, and the plant, as JSON documents."""

import math
from dataclasses import replace
from typing import Any

from cell_model import names
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.state.forecast import Forecast
from cell_model.state.orders import BookState, OrderState
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import BoxLevel, MauActivity, MauState, Stock
from worker_hmi.feed import Cell, Heard
from worker_hmi.views.documents import Bench, Counts, State, UpcomingOrder
from worker_hmi.views.encoded import Encoded, Encoder
from worker_hmi.views.figures import figures
from worker_hmi.views.forecasts import standing_forecasts

_MOST_NEXT = 4
_PRIVATE = {"__all__": {"absences"}}
_NOT_BEGUN = (OrderState.QUEUED, OrderState.PICKING, OrderState.BUFFERED)


class StateDocument:
    """Builds each JSON document once for all pages, and caches it until its inputs change."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._state = Encoder(orders="id", forecasts="order")
        self._cache: dict[str | None, tuple[Heard, tuple[float, str | None], Encoded]] = {}
        self._forecasts: list[Forecast] = []
        self._computed_from = Heard()
        self._computed_until = 0.0
        floor = cell.plant.floor
        self._at_home = [_at_home(floor, mau.id) for mau in floor.maus] if floor else []
        self._first_stock = Stock(0, first_levels(cell.plant), (), (), (), 0)

    def problem(self) -> str | None:
        """Return why the cell takes no orders now, or which of its topics has not arrived yet."""
        heard = self._cell.feed.heard
        status = heard.status
        if not (heard.book and status and self._cell.now) or status.mode is Mode.STARTING:
            return "The cell is starting."
        if names.SCHEDULER in status.unavailable or not self._cell.takes_orders():
            return "The scheduler is not answering."
        if self._cell.plant.floor and not heard.stock and names.FLEET not in status.unavailable:
            return "The stock is not known yet."
        return None

    def encoded(self, worker: str | None = None) -> Encoded:
        """Return the `State`, or a worker's `Bench`. While starting, only `time` and `problem`."""
        # In this order, so that a cell without a problem has its time.
        problem = self.problem()
        heard = self._cell.feed.heard
        now = self._cell.now
        has_time = now > 0
        now = round(now, 3)
        cached = self._cache.get(worker)
        if cached and cached[0] is heard and cached[1] == (now, problem):
            return cached[2]
        values: dict[str, Any] = {"time": now, "problem": problem}
        if has_time and (book := heard.book) and (status := heard.status):
            self._update_forecasts_and_figures(heard, book, now)
            if worker is None:
                values = vars(self._whole(heard, book, status, now, problem))
            elif any(one.id == worker for one in book.workers):
                values = vars(self._bench(worker, book, status, now, problem))
        encoded = (self._state if worker is None else Encoder()).encode(values)
        self._cache[worker] = (heard, (now, problem), encoded)
        return encoded

    def _update_forecasts_and_figures(self, heard: Heard, book: BookState, now: float) -> None:
        """Recompute what depends on the time, at most once a second unless its inputs change."""
        used = self._computed_from
        until = float(math.ceil(now))
        if book is used.book and heard.outlook is used.outlook and until == self._computed_until:
            return
        self._computed_from = heard
        self._computed_until = until
        self._forecasts = standing_forecasts(book, heard.outlook, until)
        self._figures = figures(book, until)
        self._orders = {order.id: order for order in book.orders}

    def _whole(
        self, heard: Heard, book: BookState, status: CellStatus, now: float, problem: str | None
    ) -> State:
        stock = heard.stock or self._first_stock
        maus = (heard.maus.get(mau.id, mau) for mau in self._at_home)
        lost = MauActivity.UNAVAILABLE
        return State(
            time=now,
            problem=problem,
            mode=status.mode,
            paused=book.paused,
            policy=book.policy,
            revision=book.revision,
            epoch=book.epoch,
            unavailable=status.unavailable,
            alerts=status.alerts,
            counts=Counts(book.open, book.done, book.cancelled, book.failed),
            figures=self._figures,
            orders=book.orders,
            forecasts=self._forecasts,
            workers=book.workers,
            maus=[replace(m, state=lost) if m.id in status.unavailable else m for m in maus],
            boxes=stock.boxes,
            markets=stock.markets,
            parts=stock.parts,
            trips=stock.trips,
            deliveries=stock.deliveries,
            lines=stock.lines,
            proposal=stock.proposal,
            proposed=stock.proposed,
            closed_lanes=heard.traffic.closed if heard.traffic else (),
            tree=heard.tree.behaviours if heard.tree else (),
            timezone=book.timezone,
            dated=book.dated,
            corrections=book.corrections,
            off_shift=(*book.off_shift, *stock.off_shift),
        )

    def _bench(
        self, name: str, book: BookState, status: CellStatus, now: float, problem: str | None
    ) -> Bench:
        plant = self._cell.plant
        worker = next(one for one in book.workers if one.id == name)
        paces = tuple(p for p in worker.paces if plant.worker[name].can_assemble(p.product))
        order = self._orders.get(worker.order or "")
        upcoming = sorted(
            (forecast.worker_start, forecast.order)
            for forecast in self._forecasts
            if forecast.worker_start is not None
            and (kit := self._orders[forecast.order]).state in _NOT_BEGUN
            and (kit.worker or forecast.worker) == name
        )
        return Bench(
            time=now,
            problem=problem,
            plant=plant.name,
            mode=status.mode,
            epoch=book.epoch,
            worker=replace(worker, paces=paces),
            order=order,
            instructions=plant.product[order.product].instructions if order else (),
            next=[UpcomingOrder(self._orders[kit], start) for start, kit in upcoming[:_MOST_NEXT]],
            later=len(upcoming[_MOST_NEXT:]),
            timezone=book.timezone,
            dated=book.dated,
            corrections=book.corrections,
        )


def plant_document(plant: Plant) -> dict[str, Any]:
    """Return what a page needs to know of the plant, with every position worked out."""
    shown = {"name", "products", "cobots", "workers", "buffer"}
    document = plant.model_dump(include=shown, exclude={"cobots": _PRIVATE, "workers": _PRIVATE})
    document["lines"] = [
        {"id": line.id, "cycle_time": line.cycle_time, "stations": [s.id for s in line.stations]}
        for line in plant.lines
    ]
    return {**document, "floor": _floor_document(plant, plant.floor) if plant.floor else None}


def _floor_document(plant: Plant, floor: Floor) -> dict[str, Any]:
    boxes = [
        box.model_dump(exclude={"quantity", "remaining_cycles"})
        | {"threshold": plant.threshold(box), "at": floor.box_position(box)}
        for box in floor.boxes
    ]
    derived = {"boxes": boxes, "places": floor.places, "stretches": floor.stretches}
    return floor.model_dump(exclude={"maus": _PRIVATE}) | derived


def _at_home(floor: Floor, mau: str) -> MauState:
    pose = floor.pose_at(mau)
    return MauState(mau, pose.x, pose.y, pose.heading, MauActivity.IDLE, mau, None, None)


def first_levels(plant: Plant) -> tuple[BoxLevel, ...]:
    """Return the boxes as they are at the first start."""
    levels = []
    for box in plant.floor.boxes if plant.floor else ():
        parts = box.capacity if box.quantity is None else box.quantity
        low_at = plant.threshold(box)
        levels.append(BoxLevel(box.id, box.station, box.part, parts, box.capacity, low_at, None))
    return tuple(levels)
