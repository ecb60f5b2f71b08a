"""The logic of one machine's node, whose name is the machine's id."""

from dataclasses import replace

from cell_model.errors import Problem, quote, suggest
from cell_model.state.goals import Feedback, GoalError, MachineGoal, Result
from cell_runtime.actions import RUN_MACHINE
from cell_runtime.host import Host, NodeLogic, work_count
from cobot_sim.machine.machine import Machine


class MachineNode(NodeLogic):
    """Serves `RunMachine` with a simulated machine, and stores its count before it reports it."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        plant = host.plant_file.plant
        if host.name not in plant.machine:
            message = f"the node is named {quote(host.name)}, and no machine is."
            problem = Problem(("machines",), f"{message} {suggest(host.name, plant.machine)}")
            raise host.plant_file.source.error([problem])
        self._machine = Machine(plant, host.name, host.plant_file.simulation)
        self._count = work_count(host)
        self._alarm = host.alarm(self._step)

    def begin(self) -> None:
        """Offer the action."""
        self._goals = self.host.action_server(RUN_MACHINE, self._take, self._step)

    def reload(self) -> None:
        """Go by the new plant from the next unit on."""
        self._step()
        if result := self._machine.use_plant(self.host.plant_file.plant):
            self._goals.finish(result)

    def _step(self) -> None:
        """Report what the machine has done by now, and act on a cancel."""
        report = self._machine.advance(self.host.now)
        if count := self._machine.count:
            for unit in self._count.keep(*count):
                self.host.log(f"Finished unit {unit} of task {count[0]}")
        if isinstance(report, Feedback):
            self._goals.feedback(report)
        elif report:
            self._goals.finish(report)
        if self._goals.cancel_requested and (result := self._machine.cancel()):
            self._goals.finish(result)
        self._alarm(self._machine.next_wake)

    def _take(self, goal: MachineGoal) -> Result | None:
        self._step()
        if refusal := self._machine.refusal(goal):
            return refusal
        resumed = goal.first_run not in ("", self.host.run)
        done = self._count.start_of(goal.task, goal.done, resumed=resumed)
        if done is None:
            return Result(GoalError.COUNT_UNKNOWN, goal.done, "The count of the units is lost.")
        if displaced := self._machine.take(replace(goal, done=done)):
            self._goals.finish(displaced)
        if count := self._machine.count:
            self._count.keep(*count)
        return None
