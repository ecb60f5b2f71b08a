"""The planning problem as arrays, which the plain and the compiled search both read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NEVER = 1e9
"""A resource with no shift left gets a dummy one that starts this many seconds from now."""

TIE = 1e-6
"""Seconds by which work may pass the end of a span through rounding, and still fit in it."""

GROUPS = 4
"""Priority groups: one for each of the three highest open priorities, and one for the rest."""

KIT, RELEASED, UNRELEASED = range(3)

ANYONE = -1
"""In place of a job's worker, leaves the choice to `plain.schedule`."""


class Weights(NamedTuple):
    """What a second of each measure costs beside a second of makespan."""

    horizon: float
    """The seconds over which the exploration bonus falls to nothing."""
    group: float = 30.0
    """The factor from one group's lateness and makespan to the next higher one's."""
    lateness: float = 10.0
    workers: float = 0.5
    """The workers' mean finish, which leaves slack in case a pace is wrong."""
    flow: float = 0.05
    """The jobs' mean finish."""
    drift: float = 0.1
    """The jobs' mean distance from their promised finish."""


class Problem(NamedTuple):
    """The jobs, which are the orders that no worker has begun. Times are seconds from now.

    A *plan* is a sequence of the jobs, which the cobots and each worker follow, and `worker_of`
    each job.
    """

    stage: Ints
    """By job: KIT if its pick has begun, else RELEASED or UNRELEASED."""
    product: Ints
    ready: Floats
    """By job: when its kit is complete, or else its release."""
    pick: Floats
    picked_by: Floats
    """By job: the earliest end of its pick, if parts must be fetched first."""
    work: Floats
    """By job and worker; infinite where they cannot do it."""
    done_by: Floats
    """By job and worker: the earliest end of its assembly, if parts must be fetched first."""
    due: Floats
    rank: Ints
    """By job: a kit, or a released job, goes before those of its stage with a lower rank."""
    group: Ints
    """By job: below GROUPS, and 0 for the lowest priorities."""
    promised: Floats
    """By job: its end in the first plan that had it, or NaN."""
    changeover: Floats
    """By the product before and the product after; the last row is for an unused bench."""
    exploration_bonus: Floats
    """By worker and product: what knowing that pace now would be worth, in seconds."""
    cobot_free: Floats
    cobot_span_start: Floats
    cobot_span_end: Floats
    """By cobot and span of its shifts. The last span has no end."""
    worker_free: Floats
    set_up_for: Ints
    """By worker: the product that their bench is set up for."""
    span_start: Floats
    span_end: Floats
    """By worker and span of their shifts. The last span has no end."""
    room: int
    """Places in the buffer that no kit holds; as many as there are jobs if it is unlimited."""

    def weights(self) -> Weights:
        """Return the weights. The horizon is roughly the work's length, ignoring calendars."""
        picking = self.pick.sum() / len(self.cobot_free)
        assembling = self.work.min(axis=1).sum() / len(self.worker_free)
        return Weights(float(max(picking, assembling, 1e-9)))
