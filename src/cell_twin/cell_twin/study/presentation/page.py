"""A study's report: one HTML file with no script, which loads nothing."""

from collections.abc import Iterator

from cell_twin.report.markup import Markup, document, header, join, section, table, tag
from cell_twin.study.findings import Findings, Means, Row
from cell_twin.study.intervals import Interval
from cell_twin.study.measures import Measure
from cell_twin.study.presentation import charts, wording
from cell_twin.study.presentation.losses import losses

_STYLE = """
.meets, aside.found { --tone: var(--green); }
.unsure { --tone: var(--amber); }
.misses, .ran { --tone: var(--slate); }
.stuck, .failed { --tone: var(--red); }
.s0 { --tone: var(--p0); } .s1 { --tone: var(--orange); } .s2 { --tone: var(--p1); }
.s3 { --tone: var(--p4); } .s4 { --tone: var(--p3); } .s5 { --tone: var(--p2); }
.s6 { --tone: var(--p6); } .s7 { --tone: var(--deep); }
aside.alarm p + p { margin-top: 6px; }
aside.found { border-left-color: var(--tone); }
aside h2 { margin-bottom: 4px; font-size: 1.25rem; }
h2, .lead, .legend { overflow-wrap: anywhere; }
.mark path, .trend { fill: none; stroke: var(--tone); stroke-width: 1.5; }
.trend { opacity: 0.45; }
circle.hollow { fill: var(--card); stroke: var(--tone); stroke-width: 1.5; }
circle.ring { fill: none; stroke: var(--ink); stroke-width: 1.2; }
.legend .ring, .legend .hollow { border: 1.5px solid var(--quiet); background: none; }
.legend .ring { width: 14px; height: 14px; border-color: var(--ink); }
.multiples { grid-template-columns: repeat(auto-fill, minmax(min(310px, 100%), 1fr)); }
.legend + .multiples { margin-top: 12px; }
.along { text-align: center; overflow-wrap: anywhere; }
.wide svg { min-width: 760px; }
@media screen { .scroll:has(.study tr:nth-child(41)) { max-height: 85vh; } }
.study th { white-space: normal; vertical-align: bottom; }
.study td:first-child { font-weight: 400; }
.study :is(th, td):has(> span, > i) { text-align: left; }
.study td > span { display: inline-block; max-width: 240px; white-space: normal; }
.study tr:has(.chosen) { background: var(--track); }
.study i { display: inline-block; width: 8px; height: 8px; margin-right: 6px; border-radius: 50%; }
"""


def page(findings: Findings) -> str:
    """Return the report."""
    study = findings.study
    top = header(study.name, f"{wording.setting(study)}.")
    return document(study.name, top, *_answer(findings), *_sections(findings), style=_STYLE)


def _answer(findings: Findings) -> Iterator[Markup]:
    study = findings.study
    first, *more = wording.answer(findings)
    style = "aside.found" if findings.cheapest else "aside"
    how = tag("p.lead", wording.method(study))
    yield tag(style, tag("h2", first), *(tag("p", line) for line in more), how)
    if lines := wording.run_problems(findings):
        yield tag("aside.alarm", *(tag("p", line) for line in lines))
    if study.notes:
        yield tag("aside", *(tag("p", f"Note: {note}") for note in study.notes))


def _sections(findings: Findings) -> Iterator[Markup]:
    study = findings.study
    baseline = findings.baseline
    several = len(study.seeds) > 1
    lead = f"Under each mean is half the width of its {wording.level(study)} interval."
    if study.target:
        lead += " Unsure means that the target lies within the interval."
    means = _table(findings, {row: row.means for row in findings.rows})
    yield section("Set-ups", lead if several else "The figures of one run each.", means)
    yield from charts.against_cost(findings)
    yield from charts.over_the_grid(findings)
    yield from losses(findings)
    if (others := [row for row in findings.rows if row is not baseline]) and baseline.means:
        lead = "Each run less the run of that set-up with the same seed, and so with the same luck."
        lead += " Use differs by percentage points."
        if several:
            lead += " A difference is bold if its interval leaves out 0."
        differences = {row: findings.differences(row) for row in others}
        title = f"Differences from {wording.title(study, baseline)}"
        yield section(title, lead, _table(findings, differences, signed=True))


def _table(findings: Findings, figures: dict[Row, Means], *, signed: bool = False) -> Markup:
    study = findings.study

    def cells(row: Row) -> list[str]:
        means = figures[row]
        verdict = tag("b.chosen", "cheapest") if row is findings.cheapest else row.verdict.value
        return [
            *(tag("span", row.set_up.values[key]) for key in study.varied),
            *([wording.money(study, row.set_up.cost)] if study.design.cost else []),
            join((tag(f"i.{row.verdict.value}"), verdict)),
            *(
                _cell(m, means[m], signed=signed) if m in means else "none"
                for m in findings.measures
            ),
        ]

    # A path may break after its dots.
    keys = (tag("span", key.replace(".", ".\N{ZERO WIDTH SPACE}")) for key in study.varied)
    costs = ["cost"] if study.design.cost else []
    titles = [*keys, *costs, tag("span", "verdict"), *(m.title for m in findings.measures)]
    return table("figures.study", titles, map(cells, figures))


def _cell(measure: Measure, mean: Interval, *, signed: bool) -> Markup:
    significant = signed and mean.half_width is not None and not mean.low <= 0 <= mean.high
    text = wording.amount(measure, mean.mean, signed=signed)
    spread = tag("small", wording.margin_of_error(measure, mean))
    return join((tag("b", text) if significant else text, spread))
