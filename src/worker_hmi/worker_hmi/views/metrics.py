"""The cell's state as Prometheus metrics. None of them is about one person."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from cell_model.state.diagnostics import watched_nodes
from cell_model.state.figures import Figures
from cell_model.state.orders import OFF_SHIFT, ON_BREAK, OUT_OF_SERVICE, BookState, OrderState
from cell_model.state.status import AlertKind, Mode
from cell_model.state.supply import Stock
from worker_hmi.feed import Cell
from worker_hmi.views.devices import DeviceActivity, shown_devices
from worker_hmi.views.forecasts import standing_forecasts

_AWAY = (ON_BREAK, OFF_SHIFT, OUT_OF_SERVICE)

_Samples = Mapping[str, float] | Mapping[tuple[str, str], float]


def metrics_text(cell: Cell, *, up: bool) -> bytes:
    """Return the metrics in the text format. `up` is whether the cell takes orders."""
    return generate_latest(_CellMetrics(cell, up))  # type: ignore[arg-type,unused-ignore]


@dataclass
class _CellMetrics(Collector):
    cell: Cell
    up: bool

    def collect(self) -> Iterable[Metric]:
        heard = self.cell.feed.heard
        now = self.cell.now
        yield _metric("up", "Whether the cell takes orders.", self.up)
        if now:
            yield _metric("time_seconds", "Cell time.", now)
        if status := heard.status:
            kinds = Counter(alert.kind for alert in status.alerts)
            alerts = {kind.value: kinds[kind] for kind in AlertKind}
            nodes = {n: n not in status.unavailable for n in watched_nodes(self.cell.plant)}
            modes = {mode.value: mode is status.mode for mode in Mode}
            yield _metric("mode", "1 for the present mode.", modes, "mode")
            yield _metric("alerts", "Active alerts.", alerts, "kind")
            yield _metric("node_up", "Whether a node can work.", nodes, "node")
        if heard.book:
            forecasts = standing_forecasts(heard.book, heard.outlook, now)
            late = sum(forecast.lateness > 0 for forecast in forecasts)
            yield _metric("orders_forecast_late", "Open orders that are forecast to be late.", late)
            yield from _of_orders(heard.book)
            yield from _of_tasks(heard.book, status.unavailable if status else (), now)
        if heard.figures:
            yield from _of_last_hour(heard.figures)
        if heard.stock:
            yield from _of_stock(heard.stock)
        levels = {mau.id: mau.battery for mau in heard.maus.values() if mau.battery is not None}
        yield _metric("mau_battery_ratio", "A battery's level.", levels, "mau")


def _of_orders(book: BookState) -> Iterator[Metric]:
    states = Counter(order.state for order in book.orders)
    waiting = {state.value: states[state] for state in OrderState if not state.ended}
    ended = {"done": book.done, "cancelled": book.cancelled, "failed": book.failed}
    doing = Counter(w.away or ("working" if w.order else "free") for w in book.workers)
    workers = {what: doing[what] for what in ("working", "free", *_AWAY)}
    yield _metric("orders_open", "Open orders.", waiting, "state")
    yield _metric("orders_ended_total", "Ended orders.", ended, "state")
    yield _metric("units_total", "Good units.", book.units)
    yield _metric("scrap_units_total", "Units booked as scrap.", book.scrap)
    waits = "Ended waits of tasks for parts."
    yield _metric("waiting_for_parts_seconds_total", waits, book.starved)
    yield _metric("workers", "Workers by what they do.", workers, "state")


def _of_tasks(book: BookState, unavailable: Container[str], now: float) -> Iterator[Metric]:
    states = {
        (device.id, state.value): device.state is state
        for device in shown_devices(book, unavailable, now)
        for state in DeviceActivity
    }
    missing = {shortage.part: shortage.missing for shortage in book.shortages}
    yield _metric("tasks", "Tasks under way.", sum(task.end is None for task in book.tasks))
    doing = "1 for what a cobot or a machine is doing."
    yield _metric("device_state", doing, states, "device", "state")
    yield _metric("parts_missing", "Parts that the open orders lack.", missing, "part")


def _of_last_hour(figures: Figures) -> Iterator[Metric]:
    shares = {
        (device.id, name): share
        for device in figures.use
        for name in ("availability", "performance", "quality", "oee")
        if (share := getattr(device, name)) is not None
    }
    waits = {wait.cause: wait.seconds for wait in figures.waits}
    meaning = "A cobot's or a machine's OEE and its factors, over the last hour."
    yield _metric("device_effectiveness_ratio", meaning, shares, "device", "figure")
    yield _metric("waits_seconds", "Time that resources lost in the last hour.", waits, "cause")


def _of_stock(stock: Stock) -> Iterator[Metric]:
    racks = {(level.market, level.part): level.quantity for level in stock.markets}
    cycles = {line.id: line.cycles for line in stock.lines}
    yield _metric("box_parts", "Parts in a box.", {b.id: b.quantity for b in stock.boxes}, "box")
    yield _metric("market_parts", "Parts in a market.", racks, "market", "part")
    yield _metric("trips", "Trips under way.", len(stock.trips))
    yield _metric("deliveries_total", "Boxes delivered.", stock.deliveries)
    yield _metric("line_cycles_total", "Cycles that a line has begun.", cycles, "line")


def _metric(name: str, meaning: str, samples: float | _Samples, *labels: str) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"cell_{name}", meaning, labels=labels)
    for key, value in samples.items() if isinstance(samples, Mapping) else [((), samples)]:
        family.add_metric([key] if isinstance(key, str) else key, value)
    return family
