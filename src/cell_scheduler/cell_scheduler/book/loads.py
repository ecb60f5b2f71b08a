"""Where the batches lie between their tasks, on a floor with areas."""

from dataclasses import dataclass, field, replace

from cell_model.state.transports import Transport, TransportState
from cell_scheduler.batches import Load
from cell_scheduler.book import events


@dataclass(frozen=True)
class Move:
    """A transport of what the task `source` has left: for another `task`, or to the store."""

    transport: Transport
    source: str
    task: str | None


@dataclass
class Loads:
    """The loads of the tasks that have not started, and the transports that have not ended."""

    of_task: dict[str, tuple[Load, ...]] = field(default_factory=dict)
    moves: dict[str, Move] = field(default_factory=dict)
    asked: int = 0

    def awaited(self) -> frozenset[str]:
        """Return the tasks for which a load is under way."""
        return frozenset(move.task for move in self.moves.values() if move.task)

    def place(self, event: events.LoadPlaced) -> None:
        """Note a load."""
        self._put(event.task, Load(event.source, event.area))

    def send(self, event: events.TransportAsked) -> None:
        """Note a transport."""
        self.asked += 1
        self.moves[event.transport.id] = Move(event.transport, event.source, event.task)
        if event.task:
            self._put(event.task, Load(event.source, event.transport.end, carried=True))

    def begin(self, transport: str) -> Move:
        """Note that a load has left, and return its move."""
        move = self.moves[transport]
        aboard = replace(move.transport, state=TransportState.ABOARD)
        self.moves[transport] = replace(move, transport=aboard)
        return move

    def take_back(self, source: str) -> None:
        """Forget what a task has left, since it is unfinished after all."""
        self.moves = {name: move for name, move in self.moves.items() if move.source != source}
        for task, loads in self.of_task.items():
            self.of_task[task] = tuple(load for load in loads if load.source != source)

    def drop_order(self, order: str) -> None:
        """Forget the loads of an order that has ended. Its finished goods are still carried."""
        if self.of_task:
            loads = self.of_task.items()
            self.of_task = {task: one for task, one in loads if task.rsplit("/", 2)[0] != order}
        for name, move in list(self.moves.items()):
            if move.task and move.transport.order == order:
                del self.moves[name]

    def _put(self, task: str, new: Load) -> None:
        others = (load for load in self.of_task.get(task, ()) if load.source != new.source)
        self.of_task[task] = (*others, new)
