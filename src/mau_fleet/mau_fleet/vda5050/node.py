"""The logic of the node of a MAU that is a VDA 5050 robot."""

from collections.abc import Callable

from cell_model.plant.robots import Vda5050
from cell_runtime.host import Host
from mau_fleet.driver.battery import MeasuredGauge
from mau_fleet.driver.marks import Mark
from mau_fleet.driver.node import DriverNode
from mau_fleet.vda5050.broker import Broker
from mau_fleet.vda5050.robot import Robot
from mau_fleet.vda5050.vehicle import Vda5050Vehicle


class Vda5050Node(DriverNode):
    """`connect` gets the robot's settings, and what to call on the node's thread with news."""

    def __init__(
        self, host: Host, connect: Callable[[Vda5050, Callable[[], None]], Broker]
    ) -> None:
        super().__init__(host)
        assert self.mau.vda5050
        self._broker = connect(self.mau.vda5050, self.advance)
        robot = Robot(self.mau.vda5050, self._broker, host)
        self.gauge = gauge = MeasuredGauge()
        self.vehicle = Vda5050Vehicle(
            self.floor, self.mau, robot, host, gauge, self.handlings, self.mark(Mark.PAUSED)
        )

    def close(self) -> None:
        """Stop the robot, and disconnect."""
        super().close()
        self._broker.close()
