"""Reading the edited plant file of a running cell, and refusing what needs a restart."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

from cell_bringup.reload.summary import summary
from cell_bringup.settings import read_inputs
from cell_model.errors import InputError, Problem, quote
from cell_model.files.plant_file import PlantFile
from cell_model.names import PLANT_SOURCE
from cell_model.plant.floor import Floor
from cell_model.state.replies import Reason, RefusedError
from cell_runtime.plant_edition import Part, fixed_parts
from cell_runtime.storage.journal import JournalReader
from cell_scheduler.commands.reload import PlantEdit
from mau_fleet.inventory import events

_RESTART = "Undo that, or stop the cell and start it again."


def read_edit(state: Path, in_use: PlantFile, has_world: bool) -> PlantEdit:
    """Read the file that a folder's cell was started with. This is the scheduler's `EditReader`.

    Raises InputError for its mistakes, and RefusedError for edits that need a restart.
    """
    inputs = read_inputs(_source(state), None, needs_map=False)
    edited = inputs.plant_file
    problems = _differences(fixed_parts(in_use), fixed_parts(edited), "which needs a restart")
    old, new = in_use.plant.floor, edited.plant.floor
    if old and new:
        # The fleet may send a MAU for a box at any moment, so no look at its trips would hold.
        kept = {box.id for box in old.boxes}
        before, after = _boxes(old, kept), _boxes(new, kept)
        problems += _differences(before, after, "which needs a restart")
        problems += _differences(_map(old), _map(new), "which needs a restart")
        problems = problems or _reused_ids(state, new, kept)
        if has_world and not problems:
            why = "and the world of Gazebo and RViz is built at the start"
            problems += _differences(_drawn(old), _drawn(new), why)
    elif old or new:
        problems = _differences(_floor(old), _floor(new), "which needs a restart")
    if problems:
        raise RefusedError(Reason.CONFLICT, str(edited.source.error(problems)))
    return PlantEdit(edited, "\n".join([summary(in_use, edited), *map(_note, inputs.notes)]))


def _source(state: Path) -> Path:
    try:
        return Path(os.fsdecode((state / PLANT_SOURCE).read_bytes()))
    except OSError as error:
        raise InputError(
            f"{state / PLANT_SOURCE}: cannot be read ({error.strerror}), and it names the plant "
            "file. Stop the cell and start it again."
        ) from None


def _differences(before: Iterable[Part], after: Iterable[Part], why: str) -> list[Problem]:
    old = {part.name: part for part in before}
    new = {part.name: part for part in after}
    problems = [
        Problem(part.location[:-1], f"{name} is gone, {why}. {_RESTART}")
        for name, part in old.items()
        if name not in new
    ]
    for name, part in new.items():
        # As text, since that is how the nodes' marks compare them.
        if name not in old or repr(part.value) != repr(old[name].value):
            how = "has changed" if name in old else "is new"
            problems.append(Problem(part.location, f"{name} {how}, {why}. {_RESTART}"))
    return problems


def _floor(floor: Floor | None) -> list[Part]:
    return [Part("the floor", ("floor",))] if floor else []


def _map(floor: Floor) -> list[Part]:
    """It is no fixed part, since another host may keep the map elsewhere."""
    return [Part("the map", ("floor", "map"), floor.map)] if floor.map else []


def _boxes(floor: Floor, ids: set[str]) -> Iterator[Part]:
    for index, box in enumerate(floor.boxes):
        if box.id in ids:
            value = (box.part, box.station, box.market, box.type)
            yield Part(f"the box {quote(box.id)}", ("floor", "boxes", index), value)


def _drawn(floor: Floor) -> Iterator[Part]:
    for index, station in enumerate(floor.stations):
        value = (station.at, station.tray)
        yield Part(f"the station {quote(station.id)}", ("floor", "stations", index), value)
    for index, box in enumerate(floor.boxes):
        at = ("floor", "boxes", index)
        yield Part(f"the place of box {quote(box.id)}", at, floor.box_position(box))


def _reused_ids(state: Path, floor: Floor, kept: set[str]) -> list[Problem]:
    """The fleet remembers what a box held, also after a start without it."""
    if all(box.id in kept for box in floor.boxes):
        return []
    with closing(JournalReader(state / events.JOURNAL_FILE, events.KINDS)) as journal:
        held = {event.box: event.part for event in journal.of_kind(events.BoxInstalled)}
    return [
        Problem(
            ("floor", "boxes", index, "id"),
            f"an earlier box {quote(box.id)} holds {quote(held[box.id])}. Give this one a new id.",
        )
        for index, box in enumerate(floor.boxes)
        if box.id not in kept and held.get(box.id, box.part) != box.part
    ]


def _note(text: str) -> str:
    return f"Note: {text}"
