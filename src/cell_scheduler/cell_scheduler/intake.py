"""Which orders the book takes, and which it has already."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import count

from cell_model.errors import quote
from cell_model.orders import Catalogue, OrderRequest
from cell_model.replies import Reason, RefusedError
from cell_scheduler.book import OrderBook


class Intake:
    """Raises RefusedError for what cannot be taken, and changes nothing."""

    def __init__(self, book: OrderBook, products: Catalogue, most_open: float) -> None:
        self._book, self._products, self._most_open = book, products, most_open

    def one(self, request: OrderRequest) -> OrderRequest | None:
        """Return the order with an id, or None if the very same one is there already."""
        if problems := request.problems(self._products):
            raise RefusedError(Reason.INVALID, " ".join(problems))
        if known := self._book.find(request.id):
            asked = known.request
            if differ := [k for k, v in asdict(request).items() if v != getattr(asked, k)]:
                raise RefusedError(
                    Reason.CONFLICT,
                    f"id: {quote(known.id)} is stored already with another {' and '.join(differ)}. "
                    "If this is a further order, give it a new id.",
                )
            return None
        self._check_room(1)
        if request.id:
            return request
        fresh = (f"order-{number}" for number in count(self._book.accepted + 1))
        return replace(request, id=next(name for name in fresh if not self._book.find(name)))

    def many(self, requests: Sequence[OrderRequest]) -> list[OrderRequest]:
        """Return the new ones. Times are not compared, as they count from each import."""
        new: dict[str, OrderRequest] = {}
        reasons = {}
        for at, request in enumerate(requests):
            known = self._book.find(request.id)
            if problems := request.problems(self._products):
                reasons[at] = " ".join(problems)
            elif not request.id or request.id in new:
                reasons[at] = "id: is empty or given twice. Give each order a name of its own."
            elif known is None:
                new[request.id] = request
            elif (known.product, known.quantity) != (request.product, request.quantity):
                reasons[at] = (
                    f"id: {quote(known.id)} is another order in the cell "
                    f"({known.quantity} of {known.product}). Give this one a new id."
                )
        if reasons:
            message = f"{len(reasons)} of the orders cannot be taken, so none was added."
            named = {"refused": list(reasons), "reasons": list(reasons.values())}
            raise RefusedError(Reason.INVALID, message, **named)
        self._check_room(len(new))
        return list(new.values())

    def _check_room(self, more: int) -> None:
        if more and (held := len(self._book.open)) + more > self._most_open:
            raise RefusedError(
                Reason.FULL,
                f"The cell holds {self._most_open:,} open orders at most, and {held:,} are open: "
                f"there is no room for {more:,} more. Wait for some to end, or cancel some.",
            )
