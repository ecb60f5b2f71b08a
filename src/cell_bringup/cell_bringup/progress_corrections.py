"""The terminal's lines for what goes wrong in a shift, and what the shift lead does about it."""

from collections.abc import Iterator

from cell_model.errors import count
from cell_model.state.orders import BookState, Order, OrderState


def corrections(before: BookState | None, after: BookState) -> Iterator[str]:
    """Yield a line for a halt, a device in or out of service, and each setback of an order."""
    if after.halted != bool(before and before.halted):
        yield "The cell is halted." if after.halted else "The halt is over."
    devices = {*after.disabled} ^ {*(before.disabled if before else ())}
    workers = {worker.id for book in (before or after, after) for worker in book.workers}
    for name in sorted(devices - workers):
        yield f"{name} is {'out of' if name in after.disabled else 'back in'} service"
    earlier = {order.id: order for order in before.orders} if before else {}
    for order in after.orders:
        if (old := earlier.get(order.id)) and old.revision != order.revision:
            yield from (f"{order.id} {news}" for news in _news(old, order))


def _news(old: Order, order: Order) -> Iterator[str]:
    if order.on_hold != old.on_hold:
        yield "is on hold" if order.on_hold else "is released"
    if order.pinned != old.pinned and not order.state.ended:
        yield f"is pinned to {order.pinned}" if order.pinned else "is no longer pinned"
    if order.scrap > old.scrap:
        yield f"has {count(order.scrap - old.scrap, 'unit')} scrapped"
    if order.rework > old.rework:
        yield f"has {count(order.rework - old.rework, 'unit')} sent back for rework"
    if order.closed_short and not old.closed_short:
        yield "is closed short"
    if old.state is OrderState.DONE and not order.state.ended:
        yield "is open again: its last Done was taken back"
    elif order.put_back > old.put_back:
        yield f"has {count(order.put_back - old.put_back, 'task')} put back unfinished"
