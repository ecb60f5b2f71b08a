"""The graph whose lightest lap is the best assignment. Only values per node are stored.

Node (a, t) says that the job at position t is on machine a, and the next on the other, b. An arc
from it to (b, j) puts positions t + 1 to j on b, and sets a up for position j + 1. Positions count
on over three laps of the order.

A node's *label* is the weight of a path to it, less its `enter`. An arc from (a, t) to (b, j) then
adds `through[a, t] + setup[a, t, j + 1]`, so relaxing a node's arcs is one sweep along a row.
"""

from typing import NamedTuple

import numpy as np

from cell_scheduler.welding.welding_cell import Ints, Times, WeldingCell

LAPS = 3


class Graph(NamedTuple):
    """Arrays by machine and position."""

    setup: Times
    order: Ints
    in_order: bool
    """Whether each job's position is its index, so that rows need no look-up."""
    enter: Times
    """The summed set-ups and welds up to a position, if all its jobs were on one machine."""
    through: Times
    reach: Ints
    """The last position that a node's arcs end at; its own if it has none."""
    least: Times
    most: Times
    """Bounds on the set-ups of a node's arcs."""
    never: float
    """The label of a node that no path reaches."""


def build(cell: WeldingCell, order: Ints) -> Graph:
    """Return the graph for the jobs in an order."""
    size, kind = len(cell), np.int64 if cell.is_whole else np.float64
    setup = cell.setup.view(np.int64) if cell.setup.dtype == np.uint64 else cell.setup

    def laps(values: Times) -> Times:
        return np.tile(values, LAPS + 1)

    welds = laps(cell.processing[:, order].astype(kind))
    staying = np.cumsum(welds + laps(setup[:, np.roll(order, 1), order].astype(kind)), axis=1)
    leave = (welds - staying)[::-1, 1:]
    barred, at = laps(cell.barred[:, order]), np.arange(size * (LAPS + 1))
    next_bar = np.minimum.accumulate(np.where(barred, at, 2 * at.size)[:, ::-1], axis=1)[:, ::-1]
    reach = np.minimum(next_bar[::-1, 1:] - 1, at[:-1] + size - 1)
    return Graph(
        setup,
        order,
        bool((order == at[:size]).all()),
        staying,
        np.ascontiguousarray(staying[:, :-1] + leave),
        np.ascontiguousarray(np.where(barred[:, :-1], at[:-1], reach)),
        laps(np.ascontiguousarray(cell.least_setup[:, order], kind)),
        laps(np.ascontiguousarray(cell.most_setup[:, order], kind)),
        2**62 if cell.is_whole else np.inf,
    )


def unreached(graph: Graph) -> Times:
    """Return labels for all laps, none of which a path has reached."""
    return np.full((2, LAPS * len(graph.order)), graph.never, graph.enter.dtype)
