"""The logic of one cobot's node, whose name is the cobot's id."""

from dataclasses import replace

from cell_model.state.goals import Feedback, GoalError, PickGoal, Result
from cell_model.state.status import Standstill
from cell_runtime import topics
from cell_runtime.actions import PICK_AND_PLACE
from cell_runtime.host import Host, NodeLogic, work_count
from cell_runtime.storage.work_count import WorkCount
from cobot_sim.arm import Arm
from cobot_sim.grasps import Grasps
from cobot_sim.picker import Picker
from cobot_sim.simulated_arm import simulated_arm


class CobotNode(NodeLogic):
    """Serves `PickAndPlace` with an arm, and stores its count before it reports it."""

    def __init__(self, host: Host, arm: Arm, count: WorkCount, grasps: Grasps) -> None:
        super().__init__(host)
        self.grasps = grasps
        self.picker = Picker(host.plant_file.plant, host.name, grasps, arm)
        self._count = count
        self._halted = False
        self._alarm = host.alarm(self.step)

    def begin(self) -> None:
        """Offer the action, and follow the halts."""
        self._goals = self.host.action_server(PICK_AND_PLACE, self._take, self.step)
        self.host.subscribe(topics.STANDSTILL, self._on_standstill)

    def reload(self) -> None:
        """Go by the new plant from the next unit on."""
        self.picker.use_plant(self.host.plant_file.plant, self.host.name)

    def step(self) -> None:
        """Move the arm on to the present."""
        self.catch_up()
        self._alarm(self.next_wake())

    def next_wake(self) -> float:
        """Return when to step again."""
        return self.picker.arm.next_wake

    def catch_up(self) -> None:
        """Report what the arm has done by now, and act on a cancel."""
        reports = self.picker.advance(self.host.now)
        if count := self.picker.count:
            for unit in self._count.keep(*count):
                self.host.log(f"Set down unit {unit} of order {count[0]}")
        for report in reports:
            if isinstance(report, Feedback):
                self._goals.feedback(report)
            else:
                self._goals.finish(report)
        if self._goals.cancel_requested and (result := self.picker.cancel()):
            self._goals.finish(result)

    def _on_standstill(self, standstill: Standstill) -> None:
        if standstill.halted != self._halted:
            self._halted = standstill.halted
            self.catch_up()
            self.picker.set_halted(standstill.halted)
            self.step()

    def _take(self, goal: PickGoal) -> Result | None:
        self.catch_up()
        resumed = goal.first_run not in ("", self.host.run)
        picked = self._count.start_of(goal.order, goal.picked, resumed=resumed)
        if picked is None:
            message = "The count of the units that are set down is lost."
            return Result(GoalError.COUNT_UNKNOWN, goal.picked, message)
        goal = replace(goal, picked=picked)
        answer = self.picker.answer_at_once(goal)
        if answer is None and (displaced := self.picker.take(goal)):
            self._goals.finish(displaced)
        if count := self.picker.count:
            self._count.keep(*count)
        return answer


class SimulatedCobotNode(CobotNode):
    """Acts out the plant's simulated times and failures."""

    def __init__(self, host: Host) -> None:
        self.arm = simulated_arm(host.plant_file.plant, host.name)
        grasps = Grasps(host.plant_file.simulation, host.name)
        super().__init__(host, self.arm, work_count(host), grasps)
