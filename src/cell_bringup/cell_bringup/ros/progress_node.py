"""The progress node: it prints to a launch's terminal what `cell run` would print."""

from cell_bringup.commands.output import say
from cell_bringup.progress import CellSnapshot, ProgressReporter, summary_lines
from cell_model import names
from cell_runtime.ros import topics
from cell_runtime.ros.book_follower import BookFollower
from cell_runtime.ros.node import CellNode, run_node


class ProgressNode(CellNode):
    """Prints each change in the cell, and a summary at the end."""

    def __init__(self) -> None:
        super().__init__(names.PROGRESS)
        self._cell = snapshot = CellSnapshot()
        self._reporter = ProgressReporter("Ready. Ctrl-C stops the cell.")
        BookFollower(self, lambda book: setattr(snapshot, "book", book))
        topics.OUTLOOK.subscribe(self, lambda outlook: setattr(snapshot, "outlook", outlook))
        topics.STOCK.subscribe(self, lambda stock: setattr(snapshot, "stock", stock))
        topics.STATUS.subscribe(self, lambda status: setattr(snapshot, "status", status))
        self.every_wall(0.25, self._print_changes)

    def close(self) -> None:
        """Print the summary."""
        for line in summary_lines(self._cell.book, self._cell.stock) if self._cell.book else ():
            say(line)

    def _print_changes(self) -> None:
        for line in self._reporter.report(self._cell):
            say(line)


def main() -> None:
    """Run the progress node."""
    run_node(ProgressNode)


if __name__ == "__main__":
    main()
