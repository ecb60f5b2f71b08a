"""What workers are told when their task is taken from them."""

from dataclasses import dataclass, field

from cell_model.state.tasks import Task
from cell_scheduler.book.events import Cause

_LEAVE_IT = "Stop, and leave the batch as it is."
_PUT_BACK = {
    Cause.HOLD: "Order {order} is on hold.",
    Cause.OUT_OF_SERVICE: "Order {order} goes to another crew, as one of yours is signed off.",
    Cause.EARLIER_UNDO: "The operation before yours on order {order} is not finished after all.",
}


@dataclass(frozen=True)
class Notice:
    """`id` is the book's revision at which it was given."""

    id: int
    text: str


@dataclass
class Notices:
    """The notice that each worker has yet to acknowledge. A further one is added to it."""

    unread: dict[str, Notice] = field(default_factory=dict)

    def order_ended(self, task: Task, revision: int, *, failed: bool) -> None:
        """Tell a task's crew that its order is cancelled or has failed."""
        what = "has failed at another station" if failed else "is cancelled"
        self._tell(task, revision, f"Order {task.order} {what}. Stop, and set its parts aside.")

    def put_back(self, task: Task, revision: int, cause: Cause) -> None:
        """Tell a task's crew why it is put back, unless they have asked for that."""
        if cause in _PUT_BACK:
            self._tell(task, revision, f"{_PUT_BACK[cause].format(order=task.order)} {_LEAVE_IT}")

    def dismiss(self, worker: str) -> None:
        """Drop a worker's notice."""
        self.unread.pop(worker, None)

    def _tell(self, task: Task, revision: int, text: str) -> None:
        for name in task.by:
            before = self.unread.get(name)
            # Only the first tells of work that they may really have in hand.
            first = before.text.partition("\n")[0] if before else text
            self.unread[name] = Notice(revision, text if first == text else f"{first}\n{text}")
