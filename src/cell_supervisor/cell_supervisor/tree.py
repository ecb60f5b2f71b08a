"""The supervisor's behaviour tree: gather data, then mode and faults, then work."""

from collections.abc import Callable, Iterator
from functools import partial

from py_trees.behaviour import Behaviour
from py_trees.common import ParallelPolicy, Status
from py_trees.composites import Parallel, Selector, Sequence
from py_trees.decorators import FailureIsRunning

from cell_model.state import status
from cell_model.state.diagnostics import vital_nodes
from cell_model.state.status import Alert, Mode
from cell_supervisor import health
from cell_supervisor.behaviours import Do, ExecuteGoal, Question
from cell_supervisor.blackboard import Blackboard, Port
from cell_supervisor.jobs import DeviceJob, PickJob, TripJob

_KINDS: dict[type, str] = {
    Sequence: "sequence",
    Selector: "selector",
    Parallel: "parallel",
    FailureIsRunning: "decorator",
}


def build_tree(cell: Blackboard, port: Port) -> Behaviour:
    """Return the root. Building it sends nothing, so it can be drawn without a cell."""
    branches = [_cobot(PickJob(cell, port, cobot.id)) for cobot in cell.plant.cobots]
    if floor := cell.plant.floor:
        branches += [_mau(TripJob(cell, port, floor, mau)) for mau in floor.maus]

    def check_nodes() -> None:
        cell.unavailable, cell.alerts = health.unavailable_nodes(cell, port), []

    return _all(
        "Cell",
        Do("Check heartbeats", check_nodes),
        _mode(cell),
        _alerts(cell),
        _first(
            "Work",
            Question("Still starting?", lambda: cell.mode is Mode.STARTING),
            _side_by_side("Devices", *branches),
        ),
    )


def tick(root: Behaviour) -> None:
    """Tick, and again if a goal has just ended, so that what follows does not wait for news."""
    root.tick_once()
    ended = (Status.SUCCESS, Status.FAILURE)
    if any(isinstance(leaf, ExecuteGoal) and leaf.status in ended for leaf in root.iterate()):
        root.tick_once()


def describe(root: Behaviour) -> status.Tree:
    """Return the tree as the last tick left it."""
    return status.Tree(tuple(_walk(root, 0)))


def _walk(node: Behaviour, depth: int) -> Iterator[status.Behaviour]:
    kind = _KINDS.get(type(node), "leaf")
    yield status.Behaviour(node.name, depth, kind, node.status.value.lower())
    for child in node.children:
        yield from _walk(child, depth + 1)


def _all(name: str, *children: Behaviour) -> Behaviour:
    return Sequence(name, memory=False, children=list(children))


def _first(name: str, *children: Behaviour) -> Behaviour:
    return Selector(name, memory=False, children=list(children))


def _side_by_side(name: str, *children: Behaviour) -> Behaviour:
    return Parallel(name, ParallelPolicy.SuccessOnAll(synchronise=False), list(children))


def _mode(cell: Blackboard) -> Behaviour:
    def enter(mode: Mode) -> Behaviour:
        return Do(f"Mode is {mode.value}", partial(setattr, cell, "mode", mode))

    def nodes_to_wait_for() -> bool:
        starting = cell.mode is Mode.STARTING and cell.wall < cell.startup_timeout
        return starting and (bool(cell.unavailable) or cell.book is None)

    def vital_node_lost() -> bool:
        return any(node in cell.unavailable for node in vital_nodes(cell.plant))

    return _first(
        "Mode",
        Question("Nodes still coming up?", nodes_to_wait_for),
        _all("Fault", Question("Vital node lost?", vital_node_lost), enter(Mode.FAULT)),
        _all(
            "Paused",
            Question("Scheduler stopped?", lambda: bool(cell.book and cell.book.paused)),
            enter(Mode.PAUSED),
        ),
        enter(Mode.RUNNING),
    )


def _alerts(cell: Blackboard) -> Behaviour:
    def watch(name: str, find: Callable[[Blackboard], Iterator[Alert]]) -> Behaviour:
        return Do(name, lambda: cell.alerts.extend(find(cell)))

    return _all(
        "Alerts",
        watch("Lost nodes", health.lost_nodes),
        Do("Compare clocks", partial(health.compare_clocks, cell)),
        watch("Wrong clock", health.wrong_clock),
        watch("Lost counts", health.lost_counts),
        watch("Failed picks", health.failed_picks),
        watch("Failed trips", health.failed_trips),
        watch("Plans to approve", health.waiting_plans),
        watch("Calls for help", health.calls_for_help),
        watch("Done overdue", health.overdue_presses),
        watch("Empty markets", health.empty_markets),
    )


def _cobot(errand: PickJob) -> Behaviour:
    stop = _first(
        "Stop",
        Question("Arm at rest?", lambda: errand.at_rest),
        _again(
            errand,
            _all(
                "Wind down",
                ExecuteGoal("Bring the arm to rest", errand),
                Do("Note the rest", errand.note_rest),
            ),
        ),
    )
    return _device(
        errand,
        _all("Interrupt", Question("Cancelled or off shift?", errand.must_stop), stop),
        _give_up(errand),
        Question("Kit complete or bins empty?", errand.is_out_of_units),
        _again(errand, ExecuteGoal("Pick and place", errand)),
    )


def _mau(errand: TripJob) -> Behaviour:
    return _device(
        errand,
        _give_up(errand),
        Question("Trip finished?", errand.is_finished),
        _again(errand, ExecuteGoal("Supply trip", errand)),
    )


def _device(errand: DeviceJob, *work: Behaviour) -> Behaviour:
    return _side_by_side(
        errand.device,
        Do("Read the assignment", errand.refresh),
        _first(
            "Carry it out",
            Question("Nothing to do?", lambda: errand.job is None),
            Question("Device away?", errand.is_away),
            Question("Waiting for a count?", errand.waits_for_count),
            *work,
        ),
        Do("Report progress", errand.report),
    )


def _give_up(errand: DeviceJob) -> Behaviour:
    return _all(
        "Failure", Question("Attempts spent?", errand.attempts_spent), Do("Give up", errand.give_up)
    )


def _again(errand: DeviceJob, attempt: Behaviour) -> Behaviour:
    wait = Question("Too soon after a failure?", errand.has_just_failed)
    return FailureIsRunning("Retry", _first("Attempt", wait, attempt))
