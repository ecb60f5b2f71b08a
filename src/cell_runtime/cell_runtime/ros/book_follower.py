"""Keeping a copy of the whole order book, at the cost of its changes alone."""

from collections.abc import Callable

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from cell_model.state.orders import BookState
from cell_runtime.ros.convert import from_message
from cell_runtime.ros.topics import ORDER_CHANGES, ORDERS


class BookFollower:
    """Calls back with each new book. It decodes `orders` only when it has missed some changes."""

    def __init__(self, node: Node, callback: Callable[[BookState], None]) -> None:
        self._callback = callback
        self._book: BookState | None = None
        self._changes: BookState | None = None
        self._unread: bytes | None = None
        node.create_subscription(
            ORDERS.message_type, ORDERS.name, self._on_whole, ORDERS.qos, raw=True
        )
        ORDER_CHANGES.subscribe(node, self._on_changes)

    def _on_whole(self, encoded: bytes) -> None:
        self._unread = encoded
        self._catch_up()

    def _on_changes(self, changes: BookState) -> None:
        self._changes = changes
        self._catch_up()

    def _catch_up(self) -> None:
        if self._changes is None:
            return
        book = self._book.updated(self._changes) if self._book else None
        if book is None and self._unread:
            whole = from_message(deserialize_message(self._unread, ORDERS.message_type), BookState)
            self._unread = None
            if not (
                self._book
                and self._book.first_epoch == whole.first_epoch
                and self._book.revision > whole.revision
            ):
                book = whole.updated(self._changes) or whole
        if book and book is not self._book:
            self._book = book
            self._callback(book)
