"""What each resource spent its time on."""

from cell_model.state.utilisation import ON_ORDERS, Activity
from cell_twin.report.markup import Markup, legend, percent, section, tag
from cell_twin.report.wording import ACTIVITIES, format_duration
from cell_twin.sim.outcome import Outcome


def use(outcome: Outcome) -> Markup:
    """Return the section, with one stacked bar for each resource."""
    rows = []
    seen = set()
    for resource in outcome.resources:
        spent = resource.seconds()
        seen |= set(spent)
        parts = (
            tag(
                f"i.{activity.value}",
                style=f"width:{percent(time / outcome.makespan)}",
                title=f"{ACTIVITIES[activity]}: {format_duration(time)}",
            )
            for activity, time in spent.items()
        )
        rows += [tag("span", resource.id), tag("div", *parts), tag("b", f"{resource.use():.0%}")]
    key = [("picking", "picking or assembling")]
    key += [(a.value, ACTIVITIES[a]) for a in Activity if a in seen - ON_ORDERS]
    return section(
        "Use of each resource",
        "The figure is the share of useful work in the time that the resource was present.",
        tag("div.use", *rows),
        legend(key),
    )
