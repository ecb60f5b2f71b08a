"""Evening out the resources' loads, whatever the sequence."""

import math

from cell_scheduler.search.loops.chance import draw
from cell_scheduler.search.loops.moves import crew_led_by
from cell_scheduler.search.problem import NONE, Floats, Ints, Problem


def balance(
    p: Problem, lead: Ints, tasks: Ints, crew: Ints, loads: Floats, generator: Ints, tries: int
) -> None:
    """Give some tasks other crews, alone or in pairs, whenever that evens out the loads."""
    for task in range(len(crew)):
        _add(p, loads, task, crew[task], 1.0, 0)
    for attempt in range(tries):
        one = tasks[draw(generator, len(tasks))]
        other = tasks[draw(generator, len(tasks))]
        for_other = NONE
        if draw(generator, 2):
            first = p.crews_at[p.operation[one]]
            for_one = first + draw(generator, p.crews_at[p.operation[one] + 1] - first)
        else:
            for_one = crew_led_by(p, lead, generator, one, lead[crew[other]])
            for_other = crew_led_by(p, lead, generator, other, lead[crew[one]])
        if for_one == NONE or for_one == crew[one] or one == other:
            continue
        if for_other == NONE:
            for_other = crew[other]
        # A rising power of the loads leads from the least work in all to the least makespan.
        power = 2 + 60 * attempt // tries
        scale = max(loads[lead[crew[one]]], loads[lead[for_one]], 1e-9)
        worse = 0.0
        if for_other != crew[other]:
            worse += _add(p, loads, other, crew[other], -1 / scale, power)
        worse += _add(p, loads, one, crew[one], -1 / scale, power)
        worse += _add(p, loads, one, for_one, 1 / scale, power)
        if for_other != crew[other]:
            worse += _add(p, loads, other, for_other, 1 / scale, power)
        if worse < 0:
            crew[one] = for_one
            crew[other] = for_other
        else:
            _add(p, loads, one, for_one, -1.0, 0)
            _add(p, loads, other, for_other, -1.0, 0)
            _add(p, loads, one, crew[one], 1.0, 0)
            _add(p, loads, other, crew[other], 1.0, 0)


def _add(p: Problem, loads: Floats, task: int, crew: int, factor: float, power: int) -> float:
    """Add a task's work to a crew's loads, or take it off if `factor` is negative.

    Return by how much that raises the sum of the powers of the loads, each times the factor.
    """
    work = math.copysign(p.units[task] * (p.unit_time[crew] + p.tending[crew]), factor)
    raised = 0.0
    for at in range(p.members.at[crew], p.members.at[crew + 1]):
        member = p.members.items[at]
        raised -= min(abs(loads[member] * factor), 1e3) ** power
        loads[member] += work
        raised += min(abs(loads[member] * factor), 1e3) ** power
    return raised
