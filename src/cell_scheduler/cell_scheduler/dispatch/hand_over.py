"""Giving the task of a worker whose shift has ended to a colleague."""

from collections.abc import Collection

from cell_model.state.tasks import Task
from cell_scheduler.options.options import Options


def relief(options: Options, task: Task, gone: Collection[str]) -> tuple[str, ...] | None:
    """Return a crew with free colleagues for those who are gone, if possible at that bench."""
    plant = options.situation.plant
    order = options.situation.shop.by_id[task.order]
    stations = plant.floor.station_of if plant.floor else {}
    staying = {name for name in task.by if name not in gone}
    crews = [
        crew.by
        for crew in options.availability.crews_of(order, task.operation)
        if crew.mode == task.mode and staying <= set(crew.by) <= staying | options.free
        if stations.get(crew.lead) is stations.get(task.lead)
        or options.availability.cover(crew.lead, task.product, task.operation).at_most
        >= task.quantity - task.units
    ]
    return min(
        crews, key=lambda by: stations.get(by[0]) is not stations.get(task.lead), default=None
    )
