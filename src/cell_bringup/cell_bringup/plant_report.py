"""The report of `cell check`: the plant as it was understood."""

from collections.abc import Iterator
from importlib.resources import files

from cell_bringup import routing_report
from cell_bringup.routing_report import parts_text, routing_section
from cell_bringup.settings import Inputs
from cell_model.errors import some_names
from cell_model.plant.plant import Plant
from cell_twin.report.markup import Markup, document, section, table, tag
from worker_hmi.views.floor_drawing import draw_floor

_STYLE = ":root { --low: var(--amber); } #floor { max-height: 80vh; } td, th { text-align: left; }"


def plant_report(inputs: Inputs) -> str:
    """Return a page that needs no other file."""
    plant = inputs.plant_file.plant
    notes = (tag("aside", note) for note in inputs.notes)
    style = files("worker_hmi").joinpath("static/floor.css").read_text("utf-8")
    style += _STYLE + routing_report.STYLE
    return document(plant.name, tag("h1", plant.name), *notes, *_sections(inputs), style=style)


def _sections(inputs: Inputs) -> Iterator[Markup]:
    plant = inputs.plant_file.plant
    header: tuple[str, ...]
    if floor := plant.floor:
        lead = (
            f"{floor.size[0]:g} by {floor.size[1]:g} m, with the lower left corner at "
            f"({floor.origin[0]:g}, {floor.origin[1]:g}). "
            "Rings are docks and homes, and each box shows its first level and its threshold."
        )
        if inputs.floor_map:
            lead += " The map's occupied cells are solid, and its unknown ones shaded."
        yield section("Floor", lead, Markup(draw_floor(plant, floor, inputs.floor_map)))
        boxes = (
            (b.id, b.part, b.station, b.market, str(b.capacity), str(plant.threshold(b)))
            for b in floor.boxes
        )
        header = ("box", "part", "station", "market", "capacity", "low at")
        yield section("Boxes", "In parts.", table("boxes", header, boxes))
    if plant.machines:
        machines = (
            (
                machine.id,
                ", ".join(machine.shifts or ()) or "always",
                ", ".join(machine.confirmed_by or ()) or "its own node",
                some_names(_operations_on(plant, machine.id)) or "none",
            )
            for machine in plant.machines
        )
        header = ("machine", "shifts", "confirmed by", "operations")
        lead = "Each works on one batch at a time."
        yield section("Machines", lead, table("machines", header, machines))
    if short := [product for product in plant.products if not product.routing]:
        products = (
            (
                *(made.id, f"{made.cobot_time:g} s", f"{made.assembly_time:g} s"),
                *(parts_text(made.kit_parts), parts_text(made.bench_parts)),
                ", ".join(w.id for w in plant.workers if w.can_assemble(made.id)) or "nobody",
                str(made.transfer_batch or "the order"),
            )
            for made in short
        )
        header = (
            *("product", "pick", "assembly", "kit parts", "bench parts"),
            *("assembled by", "batch"),
        )
        yield section("Products", "For one unit.", table("products", header, products))
    yield from (routing_section(plant, product) for product in plant.products if product.routing)


def _operations_on(plant: Plant, machine: str) -> list[str]:
    operations = (one for product in plant.products for one in product.operations)
    used = (one.id for one in operations if any(machine in mode.by for mode in one.modes))
    return list(dict.fromkeys(used))
