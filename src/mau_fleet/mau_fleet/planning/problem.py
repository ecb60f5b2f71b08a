"""What the trip planner is given, and what it returns. Places and MAUs go by their indices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cell_model.plant.shelves import Shelves
from cell_model.plant.supply_rules import Sampling


@dataclass(frozen=True, eq=False)
class Site:
    """All that stays the same from one plan to the next."""

    distance: NDArray[np.float64]
    """Metres, by the place left and the place reached; infinite where no way leads."""
    travel: NDArray[np.float64]
    """Seconds, by MAU and those two places."""
    handling_time: float
    shelves: Sequence[Shelves]
    """By MAU."""


class Stage(IntEnum):
    """How far the replacement of a box has got. Each visit brings it one stage on."""

    WANTED = 0
    """Next, the full box is loaded at its market."""
    FULL = 1
    """Next, at its station, the empty box is loaded and the full one unloaded."""
    EMPTY = 2
    """Next, the box is unloaded at its market."""
    KEPT = 3
    """It takes up its place on a MAU throughout, and needs no visit."""


class Job(NamedTuple):
    """The replacement of one box."""

    type: str
    market: int
    station: int
    maus: tuple[int, ...]
    """Who may do it. For a box that is on board, that MAU alone."""
    stage: Stage = Stage.WANTED
    due: float = math.inf
    """Seconds from now after which its station waits for the full box."""


class Start(NamedTuple):
    """Where a MAU is free for planned work, and after how many seconds."""

    mau: int
    place: int
    ready: float = 0.0


class Settings(NamedTuple):
    """With `alternatives`, the sampling search runs. Without, `steps` of local search do."""

    time_weight: float
    distance_weight: float
    seed: int = 0
    steps: int = 0
    horizon: int = 0
    rate: int = 0
    alternatives: int = 0

    def with_sampling(self, rules: Sampling) -> "Settings":
        """Return these weights and this seed, for the sampling search."""
        parameters = (rules.decision_horizon, rules.sampling_rate, rules.max_alternatives)
        return Settings(self.time_weight, self.distance_weight, self.seed, 0, *parameters)


Routes = tuple[tuple[int, ...], ...]
"""For each start, the jobs that its MAU visits in turn. A WANTED job is visited three times."""
