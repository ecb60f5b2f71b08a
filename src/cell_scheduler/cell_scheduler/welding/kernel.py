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
def _relax(graph: Graph, labels: Times, on: int, at: int, first: int, last: int) -> None:
    """Relax a node's arcs to the positions from `first` to `last`."""
    size, base = len(graph.order), labels[on, at] + graph.through[on, at]
    row, targets = graph.setup[on, graph.order[at % size]], labels[1 - on]
    last = min(last, graph.reach[on, at])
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
def lap(graph: Graph, labels: Times, on: int, source: int) -> float:
    """Return the lightest lap from a source in the first lap, by relaxing every arc."""
    size = len(graph.order)
    end = source + size
    labels[:, source : end + 1] = graph.never
    labels[on, source] = 0
    _relax(graph, labels, on, source, size, end)
    for at in range(size, end):
        for machine in range(2):
            if labels[machine, at] < graph.never:
                _relax(graph, labels, machine, at, at + 1, end)
    return labels[on, end]  # type: ignore[no-any-return]


@_compiled
def sweep(graph: Graph, labels: Times, seeds: int, first: int, last: int, ceiling: Times) -> None:
    """Label the positions from `first` to `last`, from the nodes labelled from `seeds` on.

    A node whose label reaches its `ceiling` is not gone on from. Nor is one for longer than it
    can matter: once a later node's dearest arc is as cheap as its cheapest, it is dropped.
    """
    live, count = np.empty((2, last + 1 - seeds), np.int64), np.zeros(2, np.int64)
    for on in range(2):
        for at in range(seeds, first):
            if labels[on, at] < graph.never:
                live[on, count[on]] = at
                count[on] += 1
    while first <= last:
        for on in range(2):
            count[on] = _prune(graph, labels, on, live[on, : count[on]], first)
        if count[0] + count[1] == 0:
            return
        # Many live nodes mean that few are dropped, and then long runs along a row pay.
        end = min(first + min(max(count.max(), _LEAST_BLOCK), _MOST_BLOCK) - 1, last)
        for on in range(2):
            for at in live[on, : count[on]]:
                _relax(graph, labels, on, at, first, end)
        for at in range(first, end + 1):
            for on in range(2):
                if labels[on, at] < ceiling[on, at]:
                    _relax(graph, labels, on, at, at + 1, end)
                    live[on, count[on]] = at
                    count[on] += 1
        first = end + 1


@_inlined
def _prune(graph: Graph, labels: Times, on: int, live: Ints, first: int) -> int:
    """Move the nodes that can still lower a label to the front, and return how many they are."""
    kept, bar = len(live), graph.never
    for index in range(len(live) - 1, -1, -1):
        at = live[index]
        base = labels[on, at] + graph.through[on, at]
        if graph.reach[on, at] >= first and base + graph.least[on, at] < bar:
            bar = min(bar, base + graph.most[on, at])
            kept -= 1
            live[kept] = at
    for index in range(len(live) - kept):
        live[index] = live[kept + index]
    return len(live) - kept


@_compiled
def trace(graph: Graph, labels: Times, on: int, at: int, cut: int, machines: Ints) -> int:
    """Follow tight arcs back from a node until before `cut`, and return the position reached.

    `machines` gets the machine of each position passed, the node reached included.
    """
    size = len(graph.order)
    while at >= cut:
        before, other, column = at, 1 - on, graph.order[(at + 1) % size]
        while True:
            machines[before % size] = on
            before -= 1
            if graph.reach[other, before] >= at and labels[other, before] < graph.never:
                base = labels[other, before] + graph.through[other, before]
                setup = graph.setup[other, graph.order[before % size], column]
                if base + setup <= labels[on, at]:
                    break
        on, at = other, before
    machines[at % size] = on
    return at
