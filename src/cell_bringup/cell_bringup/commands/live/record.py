"""`cell order record`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from cell_bringup.commands.live.remote import running_cell, show_answer
from cell_bringup.commands.options import parsed
from cell_bringup.commands.output import AsJson, print_json, print_table, say
from cell_model.plant.fields import check_id
from cell_model.state.records import BoxDelivery, RecordedReject
from cell_model.times import WallClock

if TYPE_CHECKING:
    from worker_hmi.views.record import Record, SuppliedWork


def record(
    order: Annotated[str, typer.Argument(metavar="ID", help="The order, open or ended.")],
    as_json: AsJson = False,
) -> None:
    """Show who and what made each batch of an order, its scrap, and from which deliveries."""
    from worker_hmi.views.record import RecordQuery

    query = RecordQuery(parsed("ID", check_id, order))
    with running_cell() as cell:
        clock = cell.wait_for(lambda: cell.assignments).clock
        while request := query.request:
            reply = cell.call(request)
            if reply.refusal:
                show_answer(reply, as_json=as_json)
            query.take(reply.more)
    if as_json:
        print_json(query.record())
    else:
        _print_record(query.record(), clock)


def _print_record(found: "Record", clock: WallClock) -> None:
    order = found.order
    say(
        f"Order {order.id}, {order.quantity} of {order.product}, is "
        f"{order.state.value.replace('_', ' ')}: {order.good} good, {order.scrap} scrap, "
        f"{order.rework} sent back for rework."
    )
    every = sorted({one for work in found.work for one in work.deliveries}, key=_by_time)
    numbers = {delivery: number for number, delivery in enumerate(every, start=1)}
    by_batch = sorted(found.work, key=lambda work: work.batch)
    tables = {
        ("batch", "operation", "by", "units", "start", "end", "deliveries" if every else ""): [
            (*_work_row(work, clock), ", ".join(str(numbers[one]) for one in work.deliveries))
            for work in by_batch
        ],
        ("batch", "operation", "units", "rejected at", "as", "reason"): [
            _reject_row(reject, clock) for reject in found.rejects
        ],
        ("delivery", "at", "box", "parts", "market", "by", "restockings"): [
            (number, *_delivery_row(delivery, clock)) for delivery, number in numbers.items()
        ],
    }
    for header, rows in tables.items():
        if rows:
            say("")
            print_table(header, rows)


def _by_time(delivery: BoxDelivery) -> tuple[float, str]:
    return delivery.time, delivery.box


def _names(names: Iterable[str]) -> str:
    return ", ".join(name or "(erased)" for name in names)


def _work_row(work: "SuppliedWork", clock: WallClock) -> tuple[object, ...]:
    crew = _names(work.by) + (f", tended by {_names(work.tended_by)}" if work.tended_by else "")
    end = "under way"
    if work.end is not None:
        end = clock.past_text(work.end) + ("" if work.finished else ", unfinished")
    return work.batch, work.operation, crew, work.units, clock.past_text(work.start), end


def _reject_row(reject: RecordedReject, clock: WallClock) -> tuple[object, ...]:
    fate = f"rework from {reject.back_to}, batch {reject.new_batch}" if reject.back_to else "scrap"
    when = clock.past_text(reject.time)
    return reject.batch, reject.operation, reject.units, when, fate, reject.reason


def _delivery_row(delivery: BoxDelivery, clock: WallClock) -> tuple[object, ...]:
    parts = f"{delivery.quantity} of {delivery.part}"
    source = (delivery.market, delivery.mau or "hand", ", ".join(delivery.restockings))
    return clock.past_text(delivery.time), delivery.box, parts, *source
