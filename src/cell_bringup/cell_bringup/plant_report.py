"""The report of `cell check`: the plant as it was understood."""

from collections.abc import Iterator, Mapping
from importlib.resources import files

from cell_bringup.settings import Inputs
from cell_model.plant.plant import Plant
from cell_twin.report.markup import Markup, document, section, table, tag
from worker_hmi.views.floor_drawing import draw_floor

_STYLE = ":root { --low: var(--amber); } #floor { max-height: 80vh; } td, th { text-align: left; }"


def plant_report(inputs: Inputs) -> str:
    """Return a page that needs no other file."""
    plant = inputs.plant_file.plant
    notes = (tag("aside", note) for note in inputs.notes)
    style = files("worker_hmi").joinpath("static/floor.css").read_text("utf-8") + _STYLE
    return document(plant.name, tag("h1", plant.name), *notes, *_sections(plant), style=style)


def _sections(plant: Plant) -> Iterator[Markup]:
    if floor := plant.floor:
        lead = (
            f"{floor.size[0]:g} by {floor.size[1]:g} m, with the origin at the lower left. "
            "Rings are docks and homes, and each box shows its first level and its threshold."
        )
        yield section("Floor", lead, Markup(draw_floor(plant, floor)))
        boxes = (
            (b.id, b.part, b.station, b.market, str(b.capacity), str(plant.threshold(b)))
            for b in floor.boxes
        )
        header = ("box", "part", "station", "market", "capacity", "low at")
        yield section("Boxes", "In parts.", table("boxes", header, boxes))
    if plant.products:
        products = (
            (
                *(made.id, f"{made.cobot_time:g} s", f"{made.assembly_time:g} s"),
                *(_parts(made.kit_parts), _parts(made.bench_parts)),
                ", ".join(w.id for w in plant.workers if w.can_assemble(made.id)) or "nobody",
            )
            for made in plant.products
        )
        header = ("product", "pick", "assembly", "kit parts", "bench parts", "assembled by")
        yield section("Products", "For one unit.", table("products", header, products))


def _parts(parts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {part}" for part, count in parts.items())
