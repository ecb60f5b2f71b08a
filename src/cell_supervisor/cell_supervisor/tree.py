"""The supervisor's behaviour tree: gather data, then mode and faults, then work."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from py_trees.behaviour import Behaviour
from py_trees.common import ParallelPolicy, Status
from py_trees.composites import Parallel, Selector, Sequence
from py_trees.decorators import FailureIsRunning

from cell_model.state import status
from cell_model.state.diagnostics import machine_nodes, vital_nodes
from cell_model.state.status import Alert, Mode
from cell_supervisor import health
from cell_supervisor.alerts import equipment, messages, orders, people, supply
from cell_supervisor.behaviours import Do, ExecuteGoal, Question
from cell_supervisor.blackboard import Blackboard
from cell_supervisor.jobs import DeviceJob, TripJob
from cell_supervisor.port import Port
from cell_supervisor.task_job import TaskJob


def build_tree(cell: Blackboard, port: Port) -> Behaviour:
    """Return the root. Building it sends nothing, so it can be drawn without a cell."""
    names = [*(cobot.id for cobot in cell.plant.cobots), *machine_nodes(cell.plant)]
    branches = [_cobot_or_machine(TaskJob(cell, port, name)) for name in names]
    if floor := cell.plant.floor:
        branches += [_mau(TripJob(cell, port, floor, mau)) for mau in floor.maus]

    def check_nodes() -> None:
        cell.unavailable = health.unavailable_nodes(cell, port)
        cell.alerts = []

    starting = Question("Still starting?", lambda: cell.mode is Mode.STARTING)
    work = _selector("Work", starting, _parallel("Devices", *branches))
    return _sequence("Cell", Do("Check heartbeats", check_nodes), _mode(cell), _alerts(cell), work)


class Ticker:
    """Ticks a tree, and knows when a goal is next due."""

    def __init__(self, root: Behaviour) -> None:
        self._root = root
        self._leaves = [leaf for leaf in root.iterate() if isinstance(leaf, ExecuteGoal)]

    def tick(self) -> None:
        """Tick, and again if a goal has just ended, so that what follows waits for no news."""
        self._root.tick_once()
        if any(leaf.status in (Status.SUCCESS, Status.FAILURE) for leaf in self._leaves):
            self._root.tick_once()

    def next_wake(self) -> float:
        """Return when a device is next due a goal: after a failure, or after a changeover."""
        return min((leaf.job.next_wake() for leaf in self._leaves), default=math.inf)


def describe(root: Behaviour) -> status.Tree:
    """Return the tree as the last tick left it."""
    return status.Tree(tuple(_walk(root, 0)))


def _walk(node: Behaviour, depth: int) -> Iterator[status.Behaviour]:
    kind = "decorator" if isinstance(node, FailureIsRunning) else "leaf"
    if isinstance(node, Sequence | Selector | Parallel):
        kind = type(node).__name__.lower()
    yield status.Behaviour(node.name, depth, kind, node.status.value.lower())
    for child in node.children:
        yield from _walk(child, depth + 1)


def _sequence(name: str, *children: Behaviour) -> Behaviour:
    return Sequence(name, memory=False, children=list(children))


def _selector(name: str, *children: Behaviour) -> Behaviour:
    return Selector(name, memory=False, children=list(children))


def _parallel(name: str, *children: Behaviour) -> Behaviour:
    return Parallel(name, ParallelPolicy.SuccessOnAll(synchronise=False), list(children))


def _mode(cell: Blackboard) -> Behaviour:
    def enter(mode: Mode) -> Behaviour:
        return Do(f"Mode is {mode.value}", partial(setattr, cell, "mode", mode))

    def nodes_to_wait_for() -> bool:
        starting = cell.mode is Mode.STARTING and cell.wall < cell.startup_timeout
        if not starting or cell.book is None:
            return starting
        # One that is out of service may yet have to say how far it got with its task.
        return bool(cell.missed()) or any(map(cell.book.task_of, cell.unavailable))

    def vital_node_lost() -> bool:
        return any(node in cell.unavailable for node in vital_nodes(cell.plant))

    stopped = Question("Scheduler stopped?", lambda: bool(cell.book and cell.book.paused))
    return _selector(
        "Mode",
        Question("Nodes still coming up?", nodes_to_wait_for),
        _sequence("Fault", Question("Vital node lost?", vital_node_lost), enter(Mode.FAULT)),
        _sequence("Paused", stopped, enter(Mode.PAUSED)),
        enter(Mode.RUNNING),
    )


def _alerts(cell: Blackboard) -> Behaviour:
    def watch(name: str, find: Callable[[Blackboard], Iterator[Alert]]) -> Behaviour:
        return Do(name, lambda: cell.alerts.extend(find(cell)))

    return _sequence(
        "Alerts",
        watch("Halt", equipment.halt),
        watch("Lost nodes", equipment.lost_nodes),
        watch("Stuck devices", equipment.stuck_devices),
        Do("Compare clocks", partial(health.compare_clocks, cell)),
        watch("Stopped clock", equipment.stopped_clock),
        watch("Wrong clock", equipment.wrong_clock),
        watch("Lost counts", equipment.lost_counts),
        watch("Failed picks", equipment.failed_picks),
        watch("Machines down", equipment.machines_down),
        watch("Failed trips", supply.failed_trips),
        watch("Blocked lanes", supply.blocked_lanes),
        watch("MAUs out of service", supply.withdrawn_maus),
        watch("Boxes to fetch", supply.boxes_to_fetch),
        watch("Loads to carry", supply.loads_to_carry),
        watch("Plans to approve", supply.waiting_plans),
        watch("Calls for help", people.calls_for_help),
        watch("Done overdue", people.overdue_presses),
        watch("Empty markets", supply.empty_markets),
        watch("Parts short", supply.short_parts),
        watch("Stuck orders", orders.stuck_orders),
        watch("Ignored messages", messages.ignored_messages),
    )


def _cobot_or_machine(job: TaskJob) -> Behaviour:
    brake = ExecuteGoal("Bring it to rest", job)
    wind_down = _sequence("Wind down", brake, Do("Note the rest", job.note_rest))
    stop = _selector("Stop", Question("At rest?", lambda: job.at_rest), _retry(job, wind_down))
    return _device(
        job,
        _sequence("Interrupt", Question("Cancelled, or crew away?", job.must_stop), stop),
        _give_up(job),
        Question("Allowed units done or bins empty?", job.is_out_of_units),
        _retry(job, ExecuteGoal("Run machine" if job.is_machine else "Pick and place", job)),
    )


def _mau(job: TripJob) -> Behaviour:
    return _device(
        job,
        Question("Halted, or out of service?", job.must_stop),
        _give_up(job),
        Question("Trip finished?", job.is_finished),
        _retry(job, ExecuteGoal("Supply trip", job)),
    )


def _device(job: DeviceJob, *work: Behaviour) -> Behaviour:
    return _parallel(
        job.device,
        Do("Read the assignment", job.refresh),
        _selector(
            "Carry it out",
            Question("Nothing to do?", lambda: job.id is None),
            Question("Device away?", lambda: job.device in job.cell.unavailable),
            Question("Waiting for a count?", lambda: job.waits_for_count),
            *work,
        ),
        Do("Report progress", job.report),
    )


def _give_up(job: DeviceJob) -> Behaviour:
    spent = Question("Attempts spent?", lambda: job.attempts.spent)
    return _sequence("Failure", spent, Do("Give up", job.give_up))


def _retry(job: DeviceJob, attempt: Behaviour) -> Behaviour:
    wait = Question("Too soon after a failure?", job.must_wait)
    return FailureIsRunning("Retry", _selector("Attempt", wait, attempt))
