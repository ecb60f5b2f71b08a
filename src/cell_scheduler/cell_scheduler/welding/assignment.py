"""The best assignment for a given order: the paper's two algorithms, and our bounded one."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from cell_scheduler.welding import kernel
from cell_scheduler.welding.graph import Graph, build, unreached
from cell_scheduler.welding.welding_cell import Ints, Times, WeldingCell

_BATCH = 64
"""Sources that are searched against one upper bound, so that threads cannot change the result."""

_Found = tuple[float, Ints | None]
"""A cycle time, and the machine at each position."""


def every_source(cell: WeldingCell, order: Ints, threads: int) -> Ints:
    """Return the machine at each position, by a lap from every node."""
    graph, size = build(cell, order), len(cell)
    weights = np.full((size, 2), graph.never, graph.enter.dtype)
    sources = iter([(at, machine) for at in reversed(range(size)) for machine in (0, 1)])

    def work() -> None:
        labels = unreached(graph)
        for at, machine in sources:
            gain = kernel.lap(graph, labels, machine, at)
            weights[at, machine] = _weight(graph, gain, machine, at)

    with ThreadPoolExecutor(threads) as pool:
        try:
            for task in [pool.submit(work) for _ in range(threads)]:
                task.result()
        finally:
            list(sources)  # After Ctrl-C, this leaves the threads nothing to do.
    least, machines = _on_one_machine(cell, graph)
    at, machine = divmod(int(weights.argmin()), 2)
    if machines is None or weights[at, machine] < least:
        labels, machines = unreached(graph), np.empty(size, np.int64)
        kernel.lap(graph, labels, machine, at)
        kernel.trace(graph, labels, machine, at + size, size, machines)
    return machines


def bounded(cell: WeldingCell, order: Ints, threads: int) -> Ints:
    """Return the same, from laps of only those nodes that a bound cannot rule out."""
    graph, size = build(cell, order), len(cell)
    labels, no_ceiling = unreached(graph), unreached(graph)
    labels[:, :size] = -graph.enter[:, :size]
    kernel.sweep(graph, labels, 0, size, 3 * size - 1, no_ceiling)
    bounds = _lower_bounds(graph, labels)
    best = _on_one_machine(cell, graph)
    if bounds.min() < best[0]:
        machine, at = divmod(int(bounds.argmin()), size)
        machines = np.empty(size, np.int64)
        at = kernel.trace(graph, labels, machine, at + 2 * size, 2 * size, machines) - size
        found = _search(graph, labels, graph.never, (int(machines[at]), at))
        best = found if found[0] < best[0] else best
    rounding = 0 if cell.is_whole else 4 * math.sqrt(size) * math.ulp(graph.enter[:, -1].max())
    ranked = np.flatnonzero(bounds < best[0] - rounding)
    ranked = ranked[np.argsort(bounds.flat[ranked], kind="stable")]
    with ThreadPoolExecutor(threads) as pool:
        while len(ranked := ranked[bounds.flat[ranked] < best[0] - rounding]):
            batch, ranked = [divmod(int(node), size) for node in ranked[:_BATCH]], ranked[_BATCH:]
            searches = pool.map(partial(_search, graph, labels, best[0]), batch)
            best = min(best, *searches, key=lambda found: found[0])
    assert best[1] is not None
    return best[1]


def _on_one_machine(cell: WeldingCell, graph: Graph) -> _Found:
    size = len(cell)
    usable = [(graph.enter[m, size - 1], m) for m in (0, 1) if not cell.barred[m].any()]
    return (min(usable)[0], np.full(size, min(usable)[1])) if usable else (graph.never, None)


def _weight(graph: Graph, gain: float, machine: int, at: int) -> float:
    """Return the weight of a lap over which a node's label has grown by `gain`."""
    lap = graph.enter[machine, at + len(graph.order)] - graph.enter[machine, at]
    return gain + lap if gain < graph.never else graph.never


def _lower_bounds(graph: Graph, labels: Times) -> Times:
    """Return, by node, a weight that no lap from it as the source is below.

    The labels are shortest paths, so a lap costs at least what a node's label gains in one. Its
    first arc must also cross into the next lap, which later nodes may do for less.
    """
    size, never = len(graph.order), graph.never
    second, third = slice(size, 2 * size), slice(2 * size, 3 * size)
    usable = (labels[:, second] < never) & (labels[:, third] < never)
    usable &= graph.reach[:, second] >= 2 * size
    before, after = (np.where(usable, labels[:, lap], 0) for lap in (second, third))
    base = before + graph.through[:, second]
    highest = np.where(usable, base + graph.most[:, second], never)
    to_beat = np.minimum.accumulate(highest[:, ::-1], axis=1)[:, ::-1]
    detour = np.maximum(base + graph.least[:, second] - to_beat, 0)
    gain = after - before + graph.enter[:, third] - graph.enter[:, second]
    return np.where(usable, gain + detour, never)


def _search(graph: Graph, shortest: Times, limit: float, source: tuple[int, int]) -> _Found:
    """Return the lightest lap from a source, if it is below a limit."""
    size, (machine, at) = len(graph.order), source
    start, end = at + size, at + 2 * size
    labels, ceiling = unreached(graph), unreached(graph)
    labels[machine, start] = shortest[machine, start]
    if limit < graph.never:
        # A path that falls behind the shortest ones never catches up, so it can be cut off.
        gain = shortest[machine, end] - shortest[machine, start]
        slack = limit - _weight(graph, gain, machine, start)
        ceiling = np.minimum(shortest + slack, ceiling)
    kernel.sweep(graph, labels, start, 2 * size, end, ceiling)
    if labels[machine, end] >= ceiling[machine, end]:
        return graph.never, None
    machines = np.empty(size, np.int64)
    kernel.trace(graph, labels, machine, end, 2 * size, machines)
    return _weight(graph, labels[machine, end] - labels[machine, start], machine, start), machines
