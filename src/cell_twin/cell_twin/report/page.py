"""The HTML report on a run, put together from its sections."""

from collections.abc import Iterator, Sequence

from cell_model.errors import count
from cell_model.state.orders import OrderState
from cell_model.state.utilisation import ON_ORDERS, Activity
from cell_twin.report import markup, wording
from cell_twin.report.figure_wording import ACTIVITIES, name_of, share_text
from cell_twin.report.finishes import lateness, promises
from cell_twin.report.gantt import gantt
from cell_twin.report.losses import losses
from cell_twin.report.markup import Markup, legend, percent, section, table, tag
from cell_twin.report.orders import orders
from cell_twin.report.paces import paces
from cell_twin.report.progress import has_routings, progress
from cell_twin.report.wording import format_duration
from cell_twin.sim.outcome import Ending, Outcome
from cell_twin.sim.timeline import Kind

_TITLES = {Kind.COBOT: "Cobot", Kind.MACHINE: "Machine", Kind.WORKER: "Worker", Kind.MAU: "MAU"}


def page(outcome: Outcome, compared: Sequence[Outcome] = ()) -> str:
    """Return the report on a run. `compared` are runs of the same scenario, itself among them."""
    plant = outcome.scenario.plant
    kinds = {
        "cobot": plant.cobots,
        "machine": plant.machines,
        "worker": plant.workers,
        "line": plant.lines,
        "MAU": plant.maus,
    }
    *others, last = (count(len(items), noun) for noun, items in kinds.items() if items)
    staff = f"{', '.join(others)} and {last}" if others else last
    work = f"{count(len(outcome.orders), 'order')} on {staff}" if plant.products else staff
    run = "run" if outcome.ending is Ending.RECORDED else "simulated run"
    if outcome.planned:
        run = "schedule"
    settings = wording.run_settings(outcome)
    top = markup.header(plant.name, f"A {run} of {work} {settings}.")
    parts = (*_warnings(outcome), markup.tiles(_headlines(outcome)), *_sections(outcome, compared))
    return markup.document(f"{plant.name} {settings}", top, *parts)


def _sections(outcome: Outcome, compared: Sequence[Outcome]) -> Iterator[Markup]:
    if not outcome.orders:
        if outcome.scenario.plant.lines:
            yield from (gantt([outcome]), _use(outcome))
        return
    if compared:
        lead = f"Below the timeline, the report is about {outcome.policy}."
        figures = table("figures", *wording.comparison(compared))
        yield section("Policies side by side", lead, figures)
    yield gantt(compared or [outcome])
    if has_routings(outcome):
        yield progress(outcome)
    yield _use(outcome)
    yield from losses(outcome.figures)
    if outcome.has_due_times:
        yield lateness(outcome)
    if outcome.ending is not Ending.RECORDED and not outcome.planned:
        yield from (promises(outcome), paces(outcome))
    yield orders(outcome)


def _warnings(outcome: Outcome) -> Iterator[Markup]:
    if lines := wording.obstacles(outcome):
        title = tag("b", "The plant cannot finish these orders.")
        yield tag("aside.alarm", title, *(tag("p", line) for line in lines))
    if lines := list(wording.caveats(outcome)):
        yield tag("aside", *(tag("p", line) for line in lines))


def _headlines(outcome: Outcome) -> list[tuple[str, str, str]]:
    plant = outcome.scenario.plant
    figures = _order_tiles(outcome) if plant.products else _line_tiles(outcome)
    for kind, title in _TITLES.items():
        uses = outcome.uses(kind)
        if uses and (kind is not Kind.MAU or not plant.products):
            spread = f"{min(uses):.0%} to {max(uses):.0%}"
            note = spread if len(uses) > 1 else "of the time present"
            figures.append((f"{title} use", share_text(outcome.use(kind)), note))
    if limits := outcome.figures.bottlenecks:
        figures.append(("Bottleneck", name_of(limits[0]), f"{limits[0].share:.0%} of the time"))
    if outcome.figures.reasons:
        rework = f"{outcome.figures.rework:,} sent back for rework"
        figures.append(("Scrap", count(outcome.figures.scrap, "unit"), rework))
    if supply := outcome.supply:
        trips = f"{count(supply.deliveries, 'box', 'boxes')} delivered"
        figures.append(("Waits for parts", format_duration(supply.starved_time), trips))
        if not plant.products:
            returned = f"{count(supply.returned, 'part')} returned"
            figures.append(("Driven", f"{supply.distance / 1000:,.1f} km", returned))
    return figures


def _line_tiles(outcome: Outcome) -> list[tuple[str, str, str]]:
    return [
        ("Duration", format_duration(outcome.makespan), f"{outcome.makespan:,.0f} s"),
        ("Output", count(outcome.output, "unit"), wording.share_of_capacity(outcome)),
    ]


def _order_tiles(outcome: Outcome) -> list[tuple[str, str, str]]:
    when = {
        Ending.FINISHED: "Makespan",
        Ending.CUT_SHORT: "Cut off at",
        Ending.STUCK: "Stuck after",
        Ending.RECORDED: "Duration",
    }
    done = f"{outcome.count(OrderState.DONE):,} of {count(len(outcome.orders), 'order')} done"
    late = (format_duration(outcome.lateness), count(len(outcome.late), "late order"))
    return [
        (when[outcome.ending], format_duration(outcome.makespan), f"{outcome.makespan:,.1f} s"),
        ("Output", count(outcome.output, "unit"), done),
        ("Lateness", *(late if outcome.has_due_times else ("none", "no order has a due time"))),
    ]


def _use(outcome: Outcome) -> Markup:
    """Return a stacked bar for each resource, of what it spent its time on."""
    rows = []
    seen = set()
    for resource in outcome.resources:
        spent = resource.seconds()
        seen |= set(spent)
        parts = []
        for activity, time in spent.items():
            width = percent(time / outcome.makespan)
            tip = f"{ACTIVITIES[activity]}: {format_duration(time)}"
            parts.append(tag(f"i.{activity.value}", style=f"width:{width}", title=tip))
        rows += [tag("span", resource.id), tag("div", *parts), tag("b", wording.use_of(resource))]
    plain = seen & ON_ORDERS <= {Activity.PICKING, Activity.ASSEMBLING}
    key = [("picking", "picking or assembling" if plain else "working")]
    key += [
        (a.value, ACTIVITIES[a]) for a in Activity if a in seen - (ON_ORDERS - {Activity.TENDING})
    ]
    lead = "The figure is the share of useful work in the time that the resource was present."
    return section("Use of each resource", lead, tag("div.use", *rows), legend(key))
