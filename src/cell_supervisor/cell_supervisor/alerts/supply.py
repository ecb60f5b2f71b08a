"""Alerts about parts, boxes and MAUs."""

from collections.abc import Iterator

from cell_model.commands.supply import (
    ApproveSupply,
    ClearMau,
    CloseLane,
    FetchBox,
    Restock,
    RetryTrips,
)
from cell_model.commands.transports import ConfirmTransport
from cell_model.state.status import Alert, AlertKind
from cell_supervisor.blackboard import Blackboard


def short_parts(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each part of which the open orders need more than the cell has."""
    for shortage in cell.book.shortages if cell.book else ():
        held_up = f", which holds up {', '.join(shortage.orders)}" if shortage.orders else ""
        message = (
            f"The open orders need {shortage.missing} more of {shortage.part} than the cell has"
            f"{held_up}. Get more, and enter that on the overview or with 'cell restock'."
        )
        yield Alert(AlertKind.PARTS_SHORT, shortage.part, message, Restock.service, shortage.part)


def failed_trips(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each low box that no MAU can be sent to, and for what each MAU has given up."""
    if not ((stock := cell.stock) and (floor := cell.plant.floor)):
        return
    kind, fix = AlertKind.TRIP_FAILED, "Clear the way, and try again."
    faults = [fault for fault in stock.faults if fault.mau not in cell.disabled]
    for box, level in zip(floor.boxes, stock.boxes, strict=True):
        if level.blocked and level.low:
            message = f"Box {box.id} at {box.station} is not refilled: {level.blocked}."
            places = (None, box.market, box.station)
            if mau := next((fault.mau for fault in faults if fault.place in places), None):
                yield Alert(kind, box.id, f"{message} {fix}", RetryTrips.service, mau)
            else:
                how = "Bring" if stock.faults else "Open the lane, or bring"
                message = f"{message} {how} the parts by hand."
                yield Alert(kind, box.id, message, FetchBox.service, box.id)
    for mau, fault in {fault.mau: fault for fault in faults}.items():
        spared = f"is no longer sent to {fault.place}" if fault.place else "gets no more trips"
        yield Alert(kind, mau, f"{mau} {spared}: {fault.reason}. {fix}", RetryTrips.service, mau)


def blocked_lanes(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each lane on which a MAU could not get on."""
    for lane in cell.stock.blocked_lanes if cell.stock else ():
        name = f"{lane.start} to {lane.end}"
        message = (
            f"{lane.mau} could not get from {name}. MAUs go round where they can, and try it again "
            "later. Clear the lane, and open it on the overview or with 'cell lane open'."
        )
        yield Alert(AlertKind.LANE_BLOCKED, name, message, CloseLane.service, name)


def withdrawn_maus(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each MAU out of service that holds lanes or boxes, or that cannot come back."""
    for mau in cell.stock.withdrawn if cell.stock else ():
        if mau.disabled and (mau.places or mau.boxes):
            holds = []
            if mau.places:
                holds.append(f"blocks the lanes at {', '.join(mau.places)}")
            if mau.boxes:
                holds.append(f"carries a box for {', '.join(mau.boxes)}")
            message = (
                f"{mau.id} is out of service, and still {' and '.join(holds)}. Move it off the "
                "lanes, put its boxes back into their markets, and say that it is clear."
            )
            yield Alert(AlertKind.MAU_TO_CLEAR, mau.id, message, ClearMau.service, mau.id)
        elif not mau.disabled and mau.id not in cell.unavailable:
            message = f"{mau.id} gets no trips until it stands at its home. Put it there."
            yield Alert(AlertKind.DEVICE_STUCK, mau.id, message)


def boxes_to_fetch(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each low box for which no MAU is in service. A blocked one has its own alert."""
    if stock := cell.stock:
        blocked = {box.id for box in stock.boxes if box.blocked}
        for one in (one for one in stock.by_hand if one.box not in blocked):
            message = (
                f"No MAU is in service for box {one.box}. Bring {one.part} from {one.market} to "
                f"{one.station} by hand, and enter how many."
            )
            yield Alert(AlertKind.FETCH_BY_HAND, one.box, message, FetchBox.service, one.box)


def loads_to_carry(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each load that no MAU can be sent for."""
    for one in cell.stock.transports if cell.stock else ():
        if one.blocked:
            message = (
                f"No MAU carries {one.words}: {one.blocked}. Carry it by hand, and confirm that on "
                "the overview or with 'cell transport confirm'."
            )
            yield Alert(AlertKind.CARRY_BY_HAND, one.id, message, ConfirmTransport.service, one.id)


def waiting_plans(cell: Blackboard) -> Iterator[Alert]:
    """Alert for a supply plan that waits for approval."""
    if (stock := cell.stock) and stock.proposal:
        boxes = dict.fromkeys(step.box for trip in stock.proposed for step in trip.steps)
        message = (
            f"A plan to replace {', '.join(boxes)} waits. Approve it on the overview, or with "
            f"'cell approve {stock.proposal}'."
        )
        plan = stock.proposal
        yield Alert(AlertKind.PLAN_WAITING, plan, message, ApproveSupply.service, plan)


def empty_markets(cell: Blackboard) -> Iterator[Alert]:
    """Alert for each low box that its market has too few parts for."""
    if (stock := cell.stock) and (floor := cell.plant.floor):
        racks = {(level.market, level.part): level.quantity for level in stock.markets}
        coming = {step.box for trip in stock.trips for step in trip.steps}
        for box, level in zip(floor.boxes, stock.boxes, strict=True):
            left = racks[box.market, box.part]
            needed = level.low and box.id not in coming
            if needed and left < cell.plant.reorder_rule(box).least_refill(level.quantity):
                message = (
                    f"Market {box.market} has {left} of {box.part}, too few to refill box "
                    f"{box.id}. Refill it, and enter that on the overview or with 'cell restock'."
                )
                yield Alert(AlertKind.OUT_OF_STOCK, box.id, message, Restock.service, box.part)
