"""The sections on where output was lost: the bottleneck, the devices, the waits and the rejects."""

from collections.abc import Iterator

from cell_model.state.figures import Figures
from cell_model.state.utilisation import Activity
from cell_twin.report.figure_wording import ACTIVITIES, NO_REASON, equipment_table, name_of
from cell_twin.report.markup import Markup, percent, section, table, tag
from cell_twin.report.wording import format_duration


def losses(figures: Figures) -> Iterator[Markup]:
    """Yield the sections that have something to show."""
    if limits := figures.bottlenecks:
        lead = "The share of the time for which each had the longest unbroken period of work."
        bars = [(name_of(one), "working", one.share, f"{one.share:.0%}") for one in limits]
        yield section(f"The bottleneck is {name_of(limits[0])}", lead, _bars(bars))
    header, rows = equipment_table(figures)
    if rows:
        lead = "OEE is the product of the other three. Time without work counts for none of them."
        yield section("Cobots and machines", lead, table("figures", header, rows))
    if waits := figures.waits:
        longest = waits[0].seconds
        bars = [
            (
                ACTIVITIES[Activity(w.cause)],
                w.cause,
                w.seconds / longest,
                format_duration(w.seconds),
            )
            for w in waits
        ]
        yield section("Waits by cause", "Summed over cobots, machines and workers.", _bars(bars))
    if figures.reasons:
        rows = [(r.reason or NO_REASON, f"{r.scrap:,}", f"{r.rework:,}") for r in figures.reasons]
        rejects = table("figures", ("reason", "scrap", "rework"), rows)
        yield section("Scrap and rework", "Units, by the reason that was booked.", rejects)


def _bars(bars: list[tuple[str, str, float, str]]) -> Markup:
    """Return rows, each given as its name, its style, its share of the width and its figure."""
    cells: list[Markup] = []
    for name, style, share, figure in bars:
        bar = tag("div", tag(f"i.{style}", style=f"width:{percent(share)}"))
        cells += [tag("span", name, title=name), bar, tag("b", figure)]
    return tag("div.use.ranking", *cells)
