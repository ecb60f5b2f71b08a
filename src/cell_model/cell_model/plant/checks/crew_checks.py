"""Checks that somebody can do each mode of each routing. The routings must be well formed."""

from collections.abc import Iterator

from cell_model.errors import Location, Problem, count, quote
from cell_model.plant.checks.references import entries, known, unique
from cell_model.plant.checks.routing_checks import written_operations
from cell_model.plant.plant import Plant
from cell_model.plant.resources import MOST_CREWS
from cell_model.plant.routing import KINDS, MACHINE, WORKER, Mode, Operation


def mode_problems(plant: Plant) -> Iterator[Problem]:
    """Yield the modes that name no resource of the plant, or that cannot be tended as they say."""
    names = dict.fromkeys([*KINDS, *plant.kind])
    for at, product, written in written_operations(plant):
        for index, mode in enumerate(product.operation[written.id].modes):
            here = _mode_location(at, written, index)
            named = entries((*here, "by"), mode.by)
            fix = "Name it once, or write the kind twice, as in [worker, worker]."
            yield from unique((one for one in named if one[1] not in KINDS), fix)
            if not mode.by:
                yield Problem((*here, "by"), "the list is empty. Name who or what does the work.")
            if mode.tended_by:
                named.append(((*here, "tended_by"), mode.tended_by))
            unknown = list(known(named, "worker, cobot or machine", names))
            yield from unknown or _tending_problems(plant, mode, here)
            for location, name in named:
                if name in KINDS and not plant.staff.of_kind[name]:
                    fix = f"Add one under '{name}s', or name another resource."
                    yield Problem(location, f"the plant has no {name}. {fix}")


def crew_problems(plant: Plant) -> Iterator[Problem]:
    """Yield the modes without a crew, and the operations with too many. All ids must be valid."""
    staff = plant.staff
    for at, product, written in written_operations(plant):
        operation = product.operation[written.id]
        crews = sum(staff.most_crews(product.id, operation, mode) for mode in operation.modes)
        if crews > MOST_CREWS:
            yield Problem(
                at,
                f"{quote(operation.id)} can be staffed in {crews:,} ways, and {MOST_CREWS:,} is "
                "the limit. Name resources in place of kinds, or ask for a 'skill'.",
            )
            continue
        for index, mode in enumerate(operation.modes):
            if not any(staff.mode_crews(product.id, operation, index)):
                reason = _why_nobody(plant, product.id, operation, mode)
                nobody = f"nobody can do {quote(operation.id)} of {quote(product.id)} this way"
                yield Problem(_mode_location(at, written, index), f"{nobody}: {reason}")


def _mode_location(at: Location, written: Operation, index: int) -> Location:
    return (*at, "modes", index) if written.modes else at


def _tending_problems(plant: Plant, mode: Mode, at: Location) -> Iterator[Problem]:
    if mode.tended_by is None:
        for key in ("load", "unload"):
            if getattr(mode, key):
                fix = f"Add 'tended_by', or count {quote(key)} in 'time'."
                yield Problem((*at, key), f"nobody tends this operation. {fix}")
    elif [plant.kind.get(name) for name in mode.by] != [MACHINE]:
        fix = "Name one machine in 'by', or remove 'tended_by'."
        yield Problem((*at, "tended_by"), f"only a machine that works alone is tended. {fix}")
    elif plant.kind.get(mode.tended_by) == MACHINE:
        fix = "Write worker, cobot, or the id of one."
        yield Problem((*at, "tended_by"), f"a machine cannot load a machine. {fix}")


def _why_nobody(plant: Plant, product: str, operation: Operation, mode: Mode) -> str:
    staff = plant.staff
    skill = quote(operation.skill or product)
    tender = [mode.tended_by] if mode.tended_by else []
    for name in (*mode.by, *tender):
        if not staff.able(name, product, operation):
            who = "no worker has" if name == WORKER else f"{quote(name)} lacks"
            return f"{who} the skill {skill}. Add it to their 'skills'."
    for kind in KINDS:
        needed = sum(name == kind or plant.kind.get(name) == kind for name in mode.by)
        able = len(staff.able(kind, product, operation))
        if able < needed:
            skilled = f" with the skill {skill}" if kind == WORKER else ""
            return (
                f"it needs {needed} {kind}s at once, and the plant has {count(able, kind)}"
                f"{skilled}. Add one, or ask for fewer."
            )
    nearest, farthest = next(
        (c for c in plant.cobots if c.id in (*mode.by, *tender)), plant.cobots[0]
    ).working_range
    return (
        "the work is out of the cobot's reach. Put the 'tray' of the bench or machine "
        f"{nearest} to {farthest} m from the arm's base."
    )
