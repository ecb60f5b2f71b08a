"""The logic of the supervisor's node, which ticks the tree on all news and once a second."""

from cell_model.commands.control import CheckDevices, CountWork, TeachPose
from cell_model.state.orders import BookState
from cell_model.state.status import Heartbeat
from cell_model.state.supply import Stock
from cell_runtime import topics
from cell_runtime.host import Host, NodeLogic, Turn
from cell_supervisor.alerts.orders import may_be_stuck
from cell_supervisor.blackboard import Blackboard
from cell_supervisor.commissioning import check_devices
from cell_supervisor.port import Port
from cell_supervisor.teaching import Teaching
from cell_supervisor.tree import Ticker, build_tree, describe


class SupervisorNode(NodeLogic):
    """Fills the blackboard from the topics, and publishes what the tree concludes."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        plant = host.plant_file.plant
        self._started_at = host.wall
        timeout = host.setting("startup_timeout", Blackboard.startup_timeout)
        # Gazebo seldom keeps up with real time, which matters only to a plant with a calendar.
        simulated = host.setting("gazebo", False) and not plant.has_calendar
        self.cell = Blackboard(plant, timeout, host.plant_mark, host.speed == 1 and not simulated)
        self.tick_soon = host.deferred(self._tick, Turn.SUPERVISE)
        port = Port(host, self.tick_soon)
        self._tree = build_tree(self.cell, port)
        self._ticker = Ticker(self._tree)
        self._follows_whole_book = False
        self._alarm = host.alarm(self.tick_soon)
        self._publish_status = host.publisher(topics.STATUS)
        self._publish_tree = host.publisher(topics.TREE)
        host.subscribe(topics.ASSIGNMENTS, self._on_book)
        host.subscribe(topics.STOCK, self._on_stock)
        host.subscribe(topics.HEARTBEAT, self._on_heartbeat)
        host.serve(CountWork, self._count_work, self.tick_soon)
        host.serve(CheckDevices, lambda _: check_devices(self.cell, port), lambda: None)
        host.serve(TeachPose, Teaching(host, self.cell).teach, lambda: None)

    def reload(self) -> None:
        """Go by the new plant. Goals under way go on, since the devices are the same."""
        plant = self.host.plant_file.plant
        if plant.floor != self.cell.plant.floor:
            self.cell.stock = None
        self.cell.plant = plant

    def on_beat(self) -> None:
        """Tick, so that silence is noticed too, and show the tree."""
        self.tick_soon()
        self._publish_tree(describe(self._tree))

    def _count_work(self, command: CountWork) -> str:
        self.cell.answer(command.device, command.count)
        return f"{command.device} goes on from {command.count}."

    def _on_book(self, book: BookState) -> None:
        self.cell.book = book
        self.tick_soon()

    def _on_whole_book(self, book: BookState) -> None:
        self.cell.whole_book = book
        if may_be_stuck(self.cell):
            self.tick_soon()

    def _on_stock(self, stock: Stock) -> None:
        self.cell.stock = stock
        self.tick_soon()

    def _on_heartbeat(self, heartbeat: Heartbeat) -> None:
        self.cell.wall = self.host.wall - self._started_at
        if self.cell.hear(heartbeat):
            self.tick_soon()

    def _tick(self) -> None:
        host, cell, alerts_before = self.host, self.cell, self.cell.alerts
        cell.now = host.now
        cell.wall = host.wall - self._started_at
        cell.unix_time = host.unix_time
        if not self._follows_whole_book and may_be_stuck(cell):
            # It is costly to follow, and a shift that goes well never needs it.
            self._follows_whole_book = True
            host.follow_book(self._on_whole_book)
        self._ticker.tick()
        self._alarm(self._ticker.next_wake())
        self._publish_status(cell.status())
        for alert in cell.alerts:
            if alert not in alerts_before and not alert.kind.personal:
                host.log(alert.message, warning=True)
