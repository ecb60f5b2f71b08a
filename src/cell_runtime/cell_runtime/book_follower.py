"""Keeping a copy of the whole order book, at the cost of its changes alone."""

from collections.abc import Callable

from cell_model.state.orders import BookState


class BookFollower:
    """Calls back with each new book. It decodes `orders` only when it has missed some changes."""

    def __init__(self, callback: Callable[[BookState], None]) -> None:
        self._callback = callback
        self._book: BookState | None = None
        self._changes: BookState | None = None
        self._decode_whole: Callable[[], BookState | None] | None = None

    def on_whole(self, decode: Callable[[], BookState | None]) -> None:
        """Take a message of `orders`, as a function that decodes it, or finds it unfit."""
        self._decode_whole = decode
        self._catch_up()

    def on_changes(self, changes: BookState) -> None:
        """Take a message of `order_changes`."""
        self._changes = changes
        self._catch_up()

    def _catch_up(self) -> None:
        if self._changes is None:
            return
        known = self._book
        book = known.updated(self._changes) if known else None
        if book is None and self._decode_whole:
            whole = self._decode_whole()
            self._decode_whole = None
            if whole is None:
                return
            if known and known.first_epoch == whole.first_epoch and whole.revision < known.revision:
                return
            book = whole.updated(self._changes) or whole
        if book and book is not known:
            self._book = book
            self._callback(book)
