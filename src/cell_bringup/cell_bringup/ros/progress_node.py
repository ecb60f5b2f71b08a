"""The progress node: it prints to a launch's terminal what `cell run` would print."""

from collections.abc import Iterable
from contextlib import suppress

from cell_bringup.progress import CellSnapshot, ProgressReporter, summary_lines
from cell_model import names
from cell_runtime import topics
from cell_runtime.host import NodeLogic
from cell_runtime.ros.node import CellNode, run_node
from cell_runtime.ros.timers import wall_timer


class ProgressNode(NodeLogic):
    """Prints each change in the cell, and a summary at the end."""

    def __init__(self, node: CellNode) -> None:
        super().__init__(node)
        self._cell = snapshot = CellSnapshot()
        self._reporter = ProgressReporter("Ready. Ctrl-C stops the cell.")
        node.follow_book(lambda book: setattr(snapshot, "book", book))
        node.subscribe(topics.OUTLOOK, lambda outlook: setattr(snapshot, "outlook", outlook))
        node.subscribe(topics.STOCK, lambda stock: setattr(snapshot, "stock", stock))
        node.subscribe(topics.STATUS, lambda status: setattr(snapshot, "status", status))
        wall_timer(node, 0.25, self._print_changes)

    def close(self) -> None:
        """Print the summary."""
        if self._cell.book:
            _print(summary_lines(self._cell.book, self._cell.stock))

    def _print_changes(self) -> None:
        _print(self._reporter.report(self._cell))


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        with suppress(OSError):  # A closed terminal does not stop a cell.
            print(line, flush=True)


def main() -> None:
    """Run the progress node."""
    run_node(names.PROGRESS, ProgressNode)


if __name__ == "__main__":
    main()
