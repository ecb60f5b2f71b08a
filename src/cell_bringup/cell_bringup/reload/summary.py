"""Telling the shift lead what a reload has changed."""

from collections.abc import Iterator, Mapping

from cell_model.errors import some_names
from cell_model.files.plant_file import PlantFile
from cell_model.plant.plant import Plant

_MOST_NAMES = 10


def summary(before: PlantFile, after: PlantFile) -> str:
    """Return a line on what is new, changed and gone, and one on quantities without effect."""
    sentences = ["The plant is reloaded."]
    old_lists = _lists(before.plant)
    for kind, new in _lists(after.plant).items():
        old = old_lists[kind]
        groups = {
            "New": [name for name in new if name not in old],
            "Changed": [name for name in new if name in old and old[name] != new[name]],
            "Removed": [name for name in old if name not in new],
        }
        for how, ids in groups.items():
            if ids:
                sentences.append(f"{how} {kind}: {some_names(ids, _MOST_NAMES)}.")
    if sections := list(_changed_sections(before, after)):
        sentences.append(f"Changed: {', '.join(sections)}.")
    if len(sentences) == 1:
        sentences.append("No value that the cell goes by has changed.")
    lines = [" ".join(sentences)]
    old_stock = _first_stock(before.plant)
    if edited := [k for k, n in _first_stock(after.plant).items() if old_stock.get(k, n) != n]:
        lines.append(
            "Note: a starting quantity does not change the stock. Count or restock instead: "
            f"{some_names(edited, _MOST_NAMES)}."
        )
    return "\n".join(lines)


def _lists(plant: Plant) -> dict[str, Mapping[str, object]]:
    """Return, by kind and id, the values that a running cell goes by."""
    lists: dict[str, Mapping[str, object]] = {
        key: {one.id: one.model_dump() for one in getattr(plant, key)}
        for key in ("products", "workers", "shifts", "cobots", "machines")
    }
    if floor := plant.floor:
        lists["MAUs"] = {mau.id: mau.model_dump() for mau in floor.maus}
        lists["stations"] = {station.id: station.model_dump() for station in floor.stations}
        lists["markets"] = {market.id: set(market.stock) for market in floor.markets}
        lists["boxes"] = {box.id: box.model_dump(exclude={"quantity"}) for box in floor.boxes}
    return lists


def _changed_sections(before: PlantFile, after: PlantFile) -> Iterator[str]:
    listed = {*_lists(after.plant), "floor"}
    for key in Plant.model_fields:
        if key not in listed and repr(getattr(before.plant, key)) != repr(
            getattr(after.plant, key)
        ):
            yield key
    if repr(before.simulation) != repr(after.simulation):
        yield "simulation"


def _first_stock(plant: Plant) -> dict[str, int | None]:
    if plant.floor is None:
        return {}
    stock: dict[str, int | None] = {f"box {box.id}": box.quantity for box in plant.floor.boxes}
    for market in plant.floor.markets:
        stock |= {f"{part} in {market.id}": quantity for part, quantity in market.stock.items()}
    return stock
