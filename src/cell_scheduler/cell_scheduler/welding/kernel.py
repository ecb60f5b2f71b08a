"""Shortest paths in `graph`, compiled by Numba for each type of set-up time.

The functions release the GIL. A lap from a *source* begins at the last node of one lap of
positions, so its first arc crosses into the next, and ends at the source's copy there.
"""

import numpy as np
from numba.extending import register_jitable

from cell_runtime.numba_cache import cached_njit
from cell_scheduler.welding.graph import Graph
from cell_scheduler.welding.welding_cell import Ints, Times

_compiled = cached_njit(nogil=True, error_model="numpy")
_inlined = register_jitable(error_model="numpy", forceinline=True)

_LEAST_BLOCK, _MOST_BLOCK = 16, 2048


@_inlined
def _lower(labels: Times, row: Times, base: float) -> None:
    for index in range(len(labels)):
        label = base + row[index]
        labels[index] = label if label < labels[index] else labels[index]  # noqa: FURB136


@_inlined
def _relax(graph: Graph, labels: Times, machine: int, at: int, first: int, last: int) -> None:
    """Relax a node's arcs to the positions from `first` to `last`."""
    size, base = len(graph.order), labels[machine, at] + graph.through[machine, at]
    row, targets = graph.setup[machine, graph.order[at % size]], labels[1 - machine]
    last = min(last, graph.reach[machine, at])
    while first <= last:
        column = (first + 1) % size
        count = min(last + 1 - first, size - column)
        if graph.in_order:
            _lower(targets[first : first + count], row[column : column + count], base)
        else:
            for step in range(count):
                label = base + row[graph.order[column + step]]
                targets[first + step] = min(targets[first + step], label)
        first += count


@_compiled
def lap(graph: Graph, labels: Times, machine: int, source: int) -> float:
    """Return the lightest lap from a source in the first lap, by relaxing every arc."""
    size = len(graph.order)
    end = source + size
    labels[:, source : end + 1] = graph.never
    labels[machine, source] = 0
    _relax(graph, labels, machine, source, size, end)
    for at in range(size, end):
        for side in range(2):
            if labels[side, at] < graph.never:
                _relax(graph, labels, side, at, at + 1, end)
    return labels[machine, end]  # type: ignore[no-any-return]


@_compiled
def sweep(graph: Graph, labels: Times, seeds: int, first: int, last: int, ceiling: Times) -> None:
    """Label the positions from `first` to `last`, from the nodes labelled from `seeds` on.

    A node whose label reaches its `ceiling` is not expanded. A node is also dropped once the most
    costly arc of a later node is no worse than its cheapest.
    """
    live, count = np.empty((2, last + 1 - seeds), np.int64), np.zeros(2, np.int64)
    for machine in range(2):
        for at in range(seeds, first):
            if labels[machine, at] < graph.never:
                live[machine, count[machine]] = at
                count[machine] += 1
    while first <= last:
        for machine in range(2):
            count[machine] = _prune(graph, labels, machine, live[machine, : count[machine]], first)
        if count[0] + count[1] == 0:
            return
        # Many live nodes mean that few are dropped, and then long runs along a row pay.
        end = min(first + min(max(count.max(), _LEAST_BLOCK), _MOST_BLOCK) - 1, last)
        for machine in range(2):
            for at in live[machine, : count[machine]]:
                _relax(graph, labels, machine, at, first, end)
        for at in range(first, end + 1):
            for machine in range(2):
                if labels[machine, at] < ceiling[machine, at]:
                    _relax(graph, labels, machine, at, at + 1, end)
                    live[machine, count[machine]] = at
                    count[machine] += 1
        first = end + 1


@_inlined
def _prune(graph: Graph, labels: Times, machine: int, live: Ints, first: int) -> int:
    """Move the nodes that can still lower a label to the front, and return how many they are."""
    kept, to_beat = len(live), graph.never
    for index in range(len(live) - 1, -1, -1):
        at = live[index]
        base = labels[machine, at] + graph.through[machine, at]
        if graph.reach[machine, at] >= first and base + graph.least[machine, at] < to_beat:
            to_beat = min(to_beat, base + graph.most[machine, at])
            kept -= 1
            live[kept] = at
    for index in range(len(live) - kept):
        live[index] = live[kept + index]
    return len(live) - kept


@_compiled
def trace(graph: Graph, labels: Times, machine: int, at: int, cut: int, machines: Ints) -> int:
    """Follow tight arcs back from a node until before `cut`, and return the position reached.

    `machines` gets the machine of each position passed, the node reached included.
    """
    size = len(graph.order)
    while at >= cut:
        before, other, column = at, 1 - machine, graph.order[(at + 1) % size]
        while True:
            machines[before % size] = machine
            before -= 1
            if graph.reach[other, before] >= at and labels[other, before] < graph.never:
                base = labels[other, before] + graph.through[other, before]
                setup = graph.setup[other, graph.order[before % size], column]
                if base + setup <= labels[machine, at]:
                    break
        machine, at = other, before
    machines[at % size] = machine
    return at
