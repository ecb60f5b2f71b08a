"""The paper's multi-objective particle swarm, with the settings of its Table 3.

A particle has a coordinate from 0 to 1 for each operation, which chooses its machine, and one for
the speed of the busier machine. Inertia and mutation are not in the paper, and are ours.
"""

import numpy as np

from cell_scheduler.machining.machining_cell import MachiningCell, Point, Values
from cell_scheduler.machining.measures import undominated

PARTICLES, REPOSITORY, ITERATIONS = 50, 50, 100
_PERSONAL_LEARNING, _GLOBAL_LEARNING = 1.0, 2.0
_GRIDS, _INFLATION = 5, 0.1
_LEADER_PRESSURE, _DELETION_PRESSURE = 2.0, 2.0
_INERTIA, _DAMPING, _MUTATION = 0.5, 0.99, 0.5


def front(cell: MachiningCell, seed: int) -> list[Point]:
    """Return the plans that are in the repository at the end."""
    random = np.random.default_rng(seed)
    positions = random.random((PARTICLES, len(cell.operations) + 1))
    # With all work on one machine at nominal speed, the cell is as available as it can be.
    positions[0] = 0
    velocities, scores = np.zeros_like(positions), scores_of(cell, positions)
    best_positions, best_scores = positions.copy(), scores.copy()
    kept, kept_scores = _repository(positions, scores, random)
    for iteration in range(ITERATIONS):
        odds = _probabilities(kept_scores, -_LEADER_PRESSURE)
        leaders = kept[random.choice(len(kept), PARTICLES, p=odds)]
        velocities *= _INERTIA * _DAMPING**iteration
        to_own_best = best_positions - positions
        velocities += _PERSONAL_LEARNING * random.random(positions.shape) * to_own_best
        velocities += _GLOBAL_LEARNING * random.random(positions.shape) * (leaders - positions)
        positions = np.clip(positions + velocities, 0, 1)
        mutation_rate = _MUTATION * (1 - iteration / ITERATIONS)
        mutants = np.flatnonzero(random.random(PARTICLES) < mutation_rate)
        genes = random.integers(positions.shape[1], size=len(mutants))
        positions[mutants, genes] = random.random(len(mutants))
        scores = scores_of(cell, positions)
        undecided = ~_dominates(best_scores, scores) & (random.random(PARTICLES) < 0.5)
        better = _dominates(scores, best_scores) | undecided
        best_positions[better], best_scores[better] = positions[better], scores[better]
        pool = np.vstack((kept, positions)), np.vstack((kept_scores, scores))
        kept, kept_scores = _repository(*pool, random)
    machines, _, limits = _decode(cell, kept)
    return [cell.points(m, limit)[0] for m, limit in zip(machines.tolist(), limits, strict=True)]


def _decode(cell: MachiningCell, positions: Values) -> tuple[Values, Values, Values]:
    """Return the particles' machines, their work by machine, and their limits on the loads."""
    machines, times = (positions[:, :-1] > 0.5).astype(int), np.array(cell.operations)
    work = np.array([(1 - machines) @ times, machines @ times])
    return machines, work, work.max(axis=0) / (1 + positions[:, -1] * (cell.top_speed - 1))


def scores_of(cell: MachiningCell, positions: Values) -> Values:
    """Return each particle's cycle time and cost, and its shortfall in availability."""
    _, work, limits = _decode(cell, positions)
    speeds = np.maximum(work / limits, 1)
    wear = cell.wear(work, speeds).sum(axis=0)
    cycle_time, cost, availability = cell.figures(work / speeds, wear)
    shortfall = np.maximum(cell.least_availability - availability, 0)
    return np.column_stack((cycle_time, cost, shortfall))


def _dominates(one: Values, other: Values) -> Values:
    beats = (one <= other).all(axis=1) & (one < other).any(axis=1)
    return beats | (one[:, 2] < other[:, 2])


def _repository(
    positions: Values, scores: Values, random: np.random.Generator
) -> tuple[Values, Values]:
    feasible = np.flatnonzero(scores[:, 2] == scores[:, 2].min())
    kept = feasible[undominated(scores[feasible, :2])]
    while len(kept) > REPOSITORY:
        odds = _probabilities(scores[kept], _DELETION_PRESSURE)
        kept = np.delete(kept, random.choice(len(kept), p=odds))
    return positions[kept], scores[kept]


def _probabilities(scores: Values, pressure: float) -> Values:
    """Return each member's chance to be chosen, by how crowded its cell of the grid is."""
    objectives = scores[:, :2]
    spans = np.where(np.ptp(objectives, axis=0) > 0, np.ptp(objectives, axis=0), 1)
    shares = ((objectives - objectives.min(axis=0)) / spans + _INFLATION) / (1 + 2 * _INFLATION)
    squares = (shares * _GRIDS).astype(int) @ (_GRIDS, 1)
    crowds = np.bincount(squares)[squares]
    weights = np.exp(pressure * crowds) / crowds
    return weights / weights.sum()
