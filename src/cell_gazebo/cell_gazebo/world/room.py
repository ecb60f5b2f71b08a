"""The floor to draw: the plant's own, or a small room for a plant that has none."""

from cell_model.plant.floor import Floor, Station
from cell_model.plant.plant import Plant
from cobot_sim.layout import DEFAULT_TRAY

_PITCH = 2.4
_ARM_ROW = 2.0
_BENCH_ROW = 4.5
_MACHINE_ROW = 7.0
_BEHIND_LAST_ROW = 2.0


def floor_of(plant: Plant) -> Floor:
    """Return the plant's floor, or else one with a row each of arms, benches and machines."""
    if plant.floor:
        return plant.floor
    depth = _PITCH * (max(len(plant.cobots), len(plant.workers), len(plant.machines)) + 1)

    def row(count: int) -> list[float]:
        return [depth / 2 + (index - (count - 1) / 2) * _PITCH for index in range(count)]

    arms = [
        Station.model_construct(
            id=f"arm of {cobot.id}",
            cobot=cobot.id,
            at=(_ARM_ROW, y),
            tray=(_ARM_ROW + DEFAULT_TRAY[0], y + DEFAULT_TRAY[1]),
        )
        for cobot, y in zip(plant.cobots, row(len(plant.cobots)), strict=True)
    ]
    benches = [
        Station.model_construct(id=f"bench of {worker.id}", worker=worker.id, at=(_BENCH_ROW, y))
        for worker, y in zip(plant.workers, row(len(plant.workers)), strict=True)
    ]
    machines = [
        Station.model_construct(id=f"place of {one.id}", machine=one.id, at=(_MACHINE_ROW, y))
        for one, y in zip(plant.machines, row(len(plant.machines)), strict=True)
    ]
    width = (_MACHINE_ROW if machines else _BENCH_ROW) + _BEHIND_LAST_ROW
    # Not validated: the limits on ids and lengths are for what users write.
    return Floor.model_construct(size=(width, depth), stations=(*arms, *benches, *machines))
