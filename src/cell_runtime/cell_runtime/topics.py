"""The cell's topics, each with the value that it carries and the name of its ROS message."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from cell_model import names
from cell_model.state.arms import ArmPose
from cell_model.state.figures import Figures
from cell_model.state.forecast import Outlook
from cell_model.state.orders import BookState
from cell_model.state.status import CellStatus, Heartbeat, Standstill, Tree
from cell_model.state.supply import LineProgress, MauState, Stock, Traffic, TripProgress
from cell_model.state.tasks import OrderProgress
from cell_runtime.plant_edition import PlantEdition

Value = TypeVar("Value")


@dataclass(frozen=True)
class Topic(Generic[Value]):
    """A latched topic gives each writer's last value to a subscriber that joins late."""

    name: str
    message: str
    value_type: type[Value]
    latched: bool = True
    many_writers: bool = False
    names_plant: bool = False
    """Whether its message has the id of the writer's `PlantEdition`, in the field `plant`."""

    def publisher(
        self, send: Callable[[Value, str], None], edition: Callable[[], str]
    ) -> Callable[[Value], None]:
        """Return a function that sends a value with the edition that it names, if it names one.

        The only writer of a state sends only its changes.
        """
        last = None

        def publish(value: Value) -> None:
            nonlocal last
            news = (value, edition() if self.names_plant else "")
            if self.many_writers or news != last:
                last = news
                send(*news)

        return publish


def _reports(name: str, value_type: type[Value]) -> Topic[Value]:
    return Topic(name, value_type.__name__, value_type, latched=False, many_writers=True)


PLANT = Topic(names.PLANT, "PlantEdition", PlantEdition)
ORDERS = Topic(names.ORDERS, "OrderBook", BookState, names_plant=True)
ORDER_CHANGES = Topic(names.ORDER_CHANGES, "OrderBook", BookState, names_plant=True)
ASSIGNMENTS = Topic(names.ASSIGNMENTS, "OrderBook", BookState, names_plant=True)
OUTLOOK = Topic(names.OUTLOOK, "Outlook", Outlook)
FIGURES = Topic(names.FIGURES, "Figures", Figures)
STOCK = Topic(names.STOCK, "Stock", Stock, names_plant=True)
TRAFFIC = Topic(names.TRAFFIC, "Traffic", Traffic)
STATUS = Topic(names.STATUS, "CellStatus", CellStatus)
TREE = Topic(names.TREE, "Tree", Tree)
STANDSTILL = Topic(names.STANDSTILL, "Standstill", Standstill)
HEARTBEAT = Topic(names.HEARTBEAT, "Heartbeat", Heartbeat, many_writers=True)
ORDER_PROGRESS = _reports(names.ORDER_PROGRESS, OrderProgress)
LINE_PROGRESS = _reports(names.LINE_PROGRESS, LineProgress)
TRIP_PROGRESS = _reports(names.TRIP_PROGRESS, TripProgress)


def arm_pose(cobot: str) -> Topic[ArmPose]:
    """Return the topic on which an arm that can be taught says where it stands."""
    return Topic(f"{cobot}/{names.ARM_POSE}", "ArmPose", ArmPose)


def mau_state(mau: str) -> Topic[MauState]:
    """Return the topic on which one MAU reports its state."""
    return Topic(f"{mau}/{names.MAU_STATE}", "MauState", MauState)
