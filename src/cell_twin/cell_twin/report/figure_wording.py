"""A plant's figures in words. `cell status` uses this too, so it imports nothing of the twin."""

from collections.abc import Callable, Iterator, Sequence

from cell_model.errors import count
from cell_model.plant.routing import WORKER
from cell_model.state.bottleneck import SUPPLY, Bottleneck
from cell_model.state.figures import Figures, RejectReason
from cell_model.state.utilisation import Activity

ACTIVITIES = {activity: activity.value.replace("_", " ") for activity in Activity} | {
    Activity.FAILED_PICK: "failed picks",
    Activity.WAITING_FOR_TENDER: "waiting for a tender",
    Activity.WAITING_FOR_CREW: "waiting for a partner",
    Activity.BREAK: "on a break",
}

NO_REASON = "no reason given"
OEE_TITLES = ("availability", "performance", "quality", "OEE")

_MOST_NAMED = 4


def lines(figures: Figures, duration: Callable[[float], str]) -> Iterator[str]:
    """Yield a line each for the rejects, the waits and the bottleneck, as far as there are any."""
    if figures.reasons:
        reasons = [_reason(one) for one in figures.reasons[:_MOST_NAMED]]
        more = ", ..." if len(figures.reasons) > _MOST_NAMED else ""
        scrap = f"{count(figures.scrap, 'unit')} scrapped and {figures.rework:,} sent back"
        yield f"{scrap} for rework ({', '.join(reasons)}{more})."
    if waits := [f"{ACTIVITIES[Activity(w.cause)]} {duration(w.seconds)}" for w in figures.waits]:
        yield f"Time lost: {', '.join(waits)}."
    if figures.bottlenecks:
        first, *others = figures.bottlenecks[:2]
        then = "".join(f", then {name_of(one)} for {one.share:.0%}" for one in others)
        yield f"Bottleneck: {name_of(first)} for {first.share:.0%} of the time{then}."


def name_of(bottleneck: Bottleneck) -> str:
    """Return what people call a bottleneck."""
    return "the supply of parts" if bottleneck.kind == SUPPLY else bottleneck.id


def share_text(share: float | None) -> str:
    """Return a share in per cent, or a dash if there is none."""
    return "-" if share is None else f"{share:.0%}"


def equipment_table(figures: Figures) -> tuple[Sequence[str], list[Sequence[str]]]:
    """Return the header and a row for each cobot and machine that was meant to work."""
    rows: list[Sequence[str]] = [
        (one.id, *map(share_text, (one.availability, one.performance, one.quality, one.oee)))
        for one in figures.use
        if one.kind != WORKER and one.availability is not None
    ]
    return ("device", *OEE_TITLES), rows


def _reason(one: RejectReason) -> str:
    return f"{one.reason or NO_REASON} {one.scrap + one.rework:,}"
