"""The progress node: it tells a launch's terminal what `cell run` would."""

from cell_bringup.commands.output import say
from cell_bringup.progress import Narrator, Seen, summary_lines
from cell_model import names
from cell_runtime.ros import topics
from cell_runtime.ros.book_follower import BookFollower
from cell_runtime.ros.node import CellNode, run_node


class ProgressNode(CellNode):
    """Prints each change in the cell, and a summary at the end."""

    def __init__(self) -> None:
        super().__init__(names.PROGRESS)
        self._seen = seen = Seen()
        self._narrator = Narrator("Ready. Ctrl-C stops the cell.")
        BookFollower(self, lambda book: setattr(seen, "book", book))
        topics.OUTLOOK.subscribe(self, lambda outlook: setattr(seen, "outlook", outlook))
        topics.STOCK.subscribe(self, lambda stock: setattr(seen, "stock", stock))
        topics.STATUS.subscribe(self, lambda status: setattr(seen, "status", status))
        self.every_wall(0.25, self._tell)

    def close(self) -> None:
        """Print the summary."""
        for line in summary_lines(self._seen.book, self._seen.stock) if self._seen.book else ():
            say(line)

    def _tell(self) -> None:
        for line in self._narrator.news(self._seen):
            say(line)


def main() -> None:
    """Run the progress node."""
    run_node(ProgressNode)


if __name__ == "__main__":
    main()
