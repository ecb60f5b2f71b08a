"""The cell's state, a worker's view of it, and the plant, as JSON documents."""

import math
import zlib
from dataclasses import replace
from typing import Any

from cell_model import names
from cell_model.plant.floor import Floor
from cell_model.plant.plant import Plant
from cell_model.plant.routing import Product
from cell_model.state.figures import Production, figures
from cell_model.state.forecast import Forecast, PlannedTask
from cell_model.state.orders import BookState
from cell_model.state.status import CellStatus, Mode
from cell_model.state.supply import BoxLevel, MauActivity, MauState, Stock
from worker_hmi.feed import Cell, Heard
from worker_hmi.views.bench import BenchView
from worker_hmi.views.devices import shown_devices
from worker_hmi.views.documents import Bench, Counts, State
from worker_hmi.views.encoded import Encoded, Encoder, as_json
from worker_hmi.views.forecasts import standing_forecasts, standing_plan

_MOST_NEXT = 4
_NO_FIGURES = figures(0.0, (), Production())
_PRIVATE = {"__all__": {"absences"}}
_KEYS = {
    "orders": ("id",),
    "forecasts": ("order",),
    "devices": ("id",),
    "planned": ("id",),
    # A task that was handed over has an entry for each crew.
    "tasks": ("id", "start"),
}


class StateDocument:
    """Builds each JSON document once for all pages, and caches it until its inputs change."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._state = Encoder(**_KEYS)
        self._forecasts: list[Forecast] = []
        self._planned: list[PlannedTask] = []
        self._computed_until = 0.0
        self._take_plant(cell.plant)

    def _take_plant(self, plant: Plant) -> None:
        """Start afresh on a plant, as at the start and after a reload."""
        self._plant = plant
        self._plant_version = plant_document(plant)["version"]
        self._cache: dict[str | None, tuple[Heard, tuple[float, str | None], Encoded]] = {}
        self._computed_from = Heard()
        self._whole_orders = not any(product.hands_over for product in plant.products)
        floor = plant.floor
        self._at_home = [_at_home(floor, mau.id) for mau in floor.maus] if floor else []
        self._first_stock = Stock(0, first_levels(plant), (), (), (), 0)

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
        if (plant := self._cell.plant) is not self._plant:
            self._take_plant(plant)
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
            self._update_forecasts(heard, book, now)
            if worker is None:
                values = vars(self._whole(heard, book, status, now, problem))
            elif any(one.id == worker for one in book.workers):
                values = vars(self._bench(worker, book, status, now, problem))
        encoded = (self._state if worker is None else Encoder()).encode(values)
        self._cache[worker] = (heard, (now, problem), encoded)
        return encoded

    def _update_forecasts(self, heard: Heard, book: BookState, now: float) -> None:
        """Recompute what depends on the time, at most once a second unless its inputs change."""
        used = self._computed_from
        until = float(math.ceil(now))
        same_inputs = book is used.book and heard.outlook is used.outlook
        if same_inputs and until == self._computed_until:
            return
        if not same_inputs:
            self._planned = standing_plan(book, heard.outlook)
            self._orders = {order.id: order for order in book.orders}
        self._computed_from = heard
        self._computed_until = until
        self._forecasts = standing_forecasts(book, heard.outlook, until)
        self._sequence = [forecast.order for forecast in self._forecasts]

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
            figures=heard.figures or _NO_FIGURES,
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
            devices=shown_devices(book, status.unavailable, now),
            tasks=book.tasks,
            planned=self._planned,
            shortages=book.shortages,
            good=book.units,
            scrap=book.scrap,
            halted=book.halted,
            disabled=book.disabled,
            pause_lost_at=book.pause_lost_at,
            plant_version=self._plant_version,
            by_hand=stock.by_hand,
            withdrawn=stock.withdrawn,
            blocked_lanes=stock.blocked_lanes,
            transports=stock.transports,
            stored=stock.stored,
            sequence=self._sequence,
        )

    def _bench(
        self, name: str, book: BookState, status: CellStatus, now: float, problem: str | None
    ) -> Bench:
        plant = self._cell.plant
        view = BenchView(name, plant, book, self._orders)
        worker = view.worker()
        upcoming, later = view.upcoming(self._forecasts, self._planned, _MOST_NEXT)
        return Bench(
            time=now,
            problem=problem,
            plant=plant.name,
            mode=status.mode,
            epoch=book.epoch,
            worker=worker,
            order=view.order(worker.order) if worker.order else None,
            instructions=view.instructions(),
            next=upcoming,
            later=later,
            timezone=book.timezone,
            dated=book.dated,
            corrections=book.corrections,
            task=view.task(),
            interrupted=view.interrupted(),
            machines=view.machines(),
            whole_orders=self._whole_orders,
        )


def plant_document(plant: Plant) -> dict[str, Any]:
    """Return what a page needs to know of the plant, with every position worked out."""
    resources = dict.fromkeys(("cobots", "machines", "workers"), _PRIVATE)
    document = plant.model_dump(
        include={"name", "buffer", "scrap_reasons", *resources}, exclude=resources
    )
    document["products"] = [_product_document(product) for product in plant.products]
    document["lines"] = [
        {"id": line.id, "cycle_time": line.cycle_time, "stations": [s.id for s in line.stations]}
        for line in plant.lines
    ]
    document["floor"] = _floor_document(plant, plant.floor) if plant.floor else None
    return document | {"version": f"{zlib.crc32(as_json(document).encode()):08x}"}


def _product_document(product: Product) -> dict[str, Any]:
    """Return a product with its routing written out in full, as `operations`."""
    in_modes = {"by", "time", "tended_by", "load", "unload"}
    operations = [operation.model_dump(exclude=in_modes) for operation in product.operations]
    derived = {"operations": operations, "two_stage": product.two_stage}
    return product.model_dump(exclude={"routing"}) | derived


def _floor_document(plant: Plant, floor: Floor) -> dict[str, Any]:
    boxes = [
        box.model_dump(exclude={"quantity", "remaining_cycles"})
        | {"threshold": plant.threshold(box), "at": floor.box_position(box)}
        for box in floor.boxes
    ]
    stations = [one.model_dump() | {"resources": one.resources} for one in floor.stations]
    derived = {
        "stations": stations,
        "boxes": boxes,
        "places": floor.places,
        "stretches": floor.stretches,
    }
    return floor.model_dump(exclude={"map": True, "maus": _PRIVATE}) | derived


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
