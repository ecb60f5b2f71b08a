"""Putting the sections together."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

from cell_model.orders import OrderState
from cell_twin import wording
from cell_twin.outcome import Ending, Outcome
from cell_twin.report.finishes import lateness, promises
from cell_twin.report.gantt import gantt
from cell_twin.report.markup import Markup, join, section, table, tag
from cell_twin.report.orders import orders
from cell_twin.report.paces import paces
from cell_twin.report.use import use
from cell_twin.timeline import Kind
from cell_twin.wording import count, span


def page(outcome: Outcome, compared: Sequence[Outcome] = ()) -> str:
    """Return the report on a run. `compared` are runs of the same scenario, itself among them."""
    plant = outcome.scenario.plant
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{plant.name} under {outcome.policy}"),
        tag("style", Markup(files("cell_twin.report").joinpath("report.css").read_text("utf-8"))),
    )
    staff = [count(len(plant.cobots), "cobot"), count(len(plant.workers), "worker")]
    *staff, last = [*staff, count(len(plant.maus), "MAU")] if plant.floor else staff
    about = join(
        (
            f"A simulated run of {count(len(outcome.orders), 'order')} on {', '.join(staff)}",
            f" and {last} under ",
            tag("b", outcome.policy),
            f", {wording.setting(outcome.scenario)}.",
        )
    )
    header = tag("header", tag("h1", plant.name), tag("p.lead", about))
    body = tag("main", header, *_warnings(outcome), _tiles(outcome), *_sections(outcome, compared))
    return f"<!doctype html>\n{tag('html', head, tag('body', body), lang='en')}\n"


def _sections(outcome: Outcome, compared: Sequence[Outcome]) -> Iterator[Markup]:
    if not outcome.orders:
        return
    if compared:
        lead = f"Below the timeline, the report is about {outcome.policy}."
        yield section(
            "Policies side by side", lead, table("figures", *wording.comparison(compared))
        )
    yield gantt(compared or [outcome])
    yield use(outcome)
    if outcome.has_due_times:
        yield lateness(outcome)
    yield from (promises(outcome), paces(outcome), orders(outcome))


def _warnings(outcome: Outcome) -> Iterator[Markup]:
    if lines := wording.obstacles(outcome):
        title = tag("b", "The plant cannot finish these orders.")
        yield tag("aside.alarm", title, *(tag("p", line) for line in lines))
    if lines := list(wording.caveats(outcome)):
        yield tag("aside", *(tag("p", line) for line in lines))


def _tiles(outcome: Outcome) -> Markup:
    when = {
        Ending.FINISHED: "Makespan",
        Ending.CUT_SHORT: "Cut off at",
        Ending.STUCK: "Stuck after",
    }
    done = f"{outcome.count(OrderState.DONE):,} of {count(len(outcome.orders), 'order')} done"
    tiles = [
        (when[outcome.ending], span(outcome.makespan), f"{outcome.makespan:,.1f} s"),
        ("Output", count(outcome.output, "unit"), done),
    ]
    if outcome.has_due_times:
        tiles.append(("Lateness", span(outcome.lateness), count(len(outcome.late), "late order")))
    else:
        tiles.append(("Lateness", "none", "no order has a due time"))
    for title, kind in (("Cobot use", Kind.COBOT), ("Worker use", Kind.WORKER)):
        uses = [resource.use() for resource in outcome.resources if resource.kind is kind]
        spread = f"{min(uses):.0%} to {max(uses):.0%}" if len(uses) > 1 else "of the time there"
        tiles.append((title, f"{sum(uses) / len(uses):.0%}", spread))
    if supply := outcome.supply:
        trips = f"{count(supply.deliveries, 'box', 'boxes')} delivered"
        tiles.append(("Waits for parts", span(supply.starved_time), trips))
    cards = (
        tag("div", tag("dt", title), tag("dd", figure, tag("small", note)))
        for title, figure, note in tiles
    )
    return tag("dl.tiles", *cards)
