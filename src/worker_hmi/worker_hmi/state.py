"""The cell's state and its plant as JSON documents."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from cell_model import names
from cell_model.floor import MAU_RADIUS, Floor, facing
from cell_model.forecast import Forecast
from cell_model.plant import Plant
from cell_model.status import Mode
from cell_model.supply import BoxLevel, MauActivity, MauState, Stock
from worker_hmi.cell import Cell, Heard
from worker_hmi.forecasts import standing_forecasts


class StateDocument:
    """The state, field by field, so that a moving MAU does not encode all the orders anew."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._encoded: dict[str, tuple[object, str]] = {}
        self._forecasts: list[Forecast] = []
        self._forecasts_from, self._forecasts_until = Heard(), 0.0
        floor = cell.plant.floor
        self._at_home = [_at_home(floor, mau.id) for mau in floor.maus] if floor else []
        self._first_stock = Stock(0, _first_levels(cell.plant), (), (), (), 0)

    def problem(self) -> str | None:
        """Return why the cell takes no orders now, if it takes none."""
        heard = self._cell.feed.heard
        if heard.book is None or heard.status is None or heard.status.mode is Mode.STARTING:
            return "The cell is starting."
        if names.SCHEDULER in heard.status.unavailable or not self._cell.takes_orders():
            return "The scheduler is not answering."
        return None

    def fields(self) -> dict[str, str]:
        """Return each field as JSON. Until the cell is heard, only `time` and `problem` exist."""
        now = self._cell.now
        values = {
            "time": round(now, 3),
            "problem": self.problem(),
            **self._values(self._cell.feed.heard, now),
        }
        for name, value in values.items():
            if name not in self._encoded or self._encoded[name][0] is not value:
                text = json.dumps(value, default=_plain, separators=(",", ":"))
                self._encoded[name] = (value, text)
        return {name: self._encoded[name][1] for name in values}

    def _values(self, heard: Heard, now: float) -> dict[str, object]:
        book, status, stock = heard.book, heard.status, heard.stock or self._first_stock
        if book is None or status is None:
            return {}
        maus = [asdict(heard.maus.get(mau.id, mau)) for mau in self._at_home]
        for mau in maus:
            if mau["id"] in status.unavailable:
                mau["state"] = "unavailable"
        return {
            "mode": status.mode,
            "paused": book.paused,
            "policy": book.policy,
            "revision": book.revision,
            "epoch": book.epoch,
            "unavailable": status.unavailable,
            "alerts": status.alerts,
            "counts": {key: getattr(book, key) for key in ("open", "done", "cancelled", "failed")},
            "orders": book.orders,
            "forecasts": self._forecasts_at(heard, now),
            "workers": book.workers,
            "maus": maus,
            "boxes": stock.boxes,
            "markets": stock.markets,
            "parts": stock.parts,
            "trips": stock.trips,
            "deliveries": stock.deliveries,
            "lines": stock.lines,
            "proposal": stock.proposal,
            "proposed": stock.proposed,
            "closed_lanes": heard.traffic.closed if heard.traffic else (),
        }

    def _forecasts_at(self, heard: Heard, now: float) -> list[Forecast]:
        """Return forecasts that hold until the next whole second: the same list while they do."""
        used, until = self._forecasts_from, float(math.ceil(now))
        same = heard.book is used.book and heard.outlook is used.outlook
        if heard.book and not (same and until == self._forecasts_until):
            self._forecasts_from, self._forecasts_until = heard, until
            forecasts = standing_forecasts(heard.book, heard.outlook, until)
            if forecasts != self._forecasts:
                self._forecasts = forecasts
        return self._forecasts


def json_object(encoded: Mapping[str, str]) -> str:
    """Join fields that are JSON already into one object."""
    return "{" + ",".join(f'"{name}":{text}' for name, text in encoded.items()) + "}"


def plant_document(plant: Plant) -> dict[str, Any]:
    """Return what a page needs to know of the plant, with every position worked out."""
    document = plant.model_dump(include={"name", "products", "cobots", "workers", "buffer"})
    document["lines"] = [
        {"id": line.id, "cycle_time": line.cycle_time, "stations": [s.id for s in line.stations]}
        for line in plant.lines
    ]
    return {**document, "floor": _floor_document(plant, plant.floor) if plant.floor else None}


def _floor_document(plant: Plant, floor: Floor) -> dict[str, Any]:
    drawn = {"size", "lanes", "one_way", "walls", "maus", "waiting_places", "chargers"}
    return {
        **floor.model_dump(include=drawn),
        "places": floor.places,
        "mau_radius": MAU_RADIUS,
        "stations": [
            {
                **station.model_dump(),
                "tray": floor.tray_position(station),
                "facing": facing(station),
            }
            for station in floor.stations
        ],
        "markets": [
            {**market.model_dump(exclude={"stock"}), "facing": facing(market)}
            for market in floor.markets
        ],
        "boxes": [
            {
                **box.model_dump(exclude={"quantity", "remaining_cycles"}),
                "threshold": plant.threshold(box),
                "at": floor.box_position(box),
            }
            for box in floor.boxes
        ],
    }


def _at_home(floor: Floor, mau: str) -> MauState:
    pose = floor.pose_at(mau)
    return MauState(mau, pose.x, pose.y, pose.heading, MauActivity.IDLE, mau, None, None)


def _first_levels(plant: Plant) -> tuple[BoxLevel, ...]:
    return tuple(
        BoxLevel(
            box.id,
            box.station,
            box.part,
            box.capacity if box.quantity is None else box.quantity,
            box.capacity,
            plant.threshold(box),
            None,
        )
        for box in (plant.floor.boxes if plant.floor else ())
    )


def _plain(value: Any) -> dict[str, object]:
    # Shallow, since `asdict` copies every leaf and takes many times as long on a full book.
    return {field.name: getattr(value, field.name) for field in fields(value)}
