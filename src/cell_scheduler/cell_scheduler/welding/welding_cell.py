"""The times of a welding cell, checked, and what a plan for it costs."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cell_model.errors import InputError, quote

MOST_JOBS = 16_384
LONGEST_TIME = 10**13
"""Three laps of the most jobs at this time each still fit 63 bits."""

Times = NDArray[Any]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class WeldingPlan:
    """`order` has the jobs' indices in cycle order, and `assignment` each job's machine."""

    cycle_time: float
    optimal: bool
    order: tuple[int, ...]
    assignment: tuple[int, ...]


@dataclass(frozen=True)
class Task:
    """A job's set-up, which follows the job `after` on its machine, and its weld."""

    job: int
    machine: int
    after: int
    setup: float
    processing: float


class WeldingCell:
    """Jobs that recur in a cycle, each on one of two machines. Bad values raise InputError.

    `processing[m][j]` is job j's weld on machine m, and `setup[m][i][j]` the change from job i to
    job j there. `barred[m][j]` is true if j may not go on m. The set-ups are not copied, so leave
    them unchanged while the cell is in use.
    """

    def __init__(
        self,
        processing: ArrayLike,
        setup: ArrayLike,
        barred: ArrayLike | None = None,
        jobs: Sequence[str] | None = None,
        machines: Sequence[str] = ("machine 0", "machine 1"),
    ) -> None:
        self.processing = _numbers("processing", processing)
        size = self.processing.shape[-1] if self.processing.ndim else 0
        check_shape("processing", self.processing.shape, size)
        self.setup = _numbers("setup", setup)
        check_shape("setup", self.setup.shape, size)
        self.barred = np.zeros((2, size), bool) if barred is None else _flags(barred, size)
        self.jobs = tuple(map(str, range(size) if jobs is None else jobs))
        self.machines = tuple(map(str, machines))
        for key, names, count in (("jobs", self.jobs, size), ("machines", self.machines, 2)):
            if len(names) != count or len(set(names)) != count:
                raise InputError(f"{key}: give {count} different names.")
        for job in np.flatnonzero(self.barred.all(axis=0))[:1]:
            raise InputError(
                f"barred: job {quote(self.jobs[job])} is barred from both machines. Allow it one."
            )
        _row_ranges("processing", self.processing)
        self.least_setup, self.most_setup = _row_ranges("setup", self.setup)

    def __len__(self) -> int:
        return len(self.jobs)

    def tasks(self, order: Sequence[int], assignment: Sequence[int]) -> list[Task]:
        """Return the tasks of one cycle."""
        last = {assignment[job]: job for job in order}
        tasks = []
        for job in order:
            on = assignment[job]
            setup, weld = self.setup.item(on, last[on], job), self.processing.item(on, job)
            tasks.append(Task(job, on, last[on], setup, weld))
            last[on] = job
        return tasks

    def cycle_time(self, order: Sequence[int], assignment: Sequence[int]) -> float:
        """Return the summed times: exact for whole numbers, and rounded once for fractions."""
        jobs, on = np.asarray(order), np.asarray(assignment)
        times = []
        for machine in (0, 1):
            own = jobs[on[jobs] == machine]
            times += self.processing[machine, own].tolist()
            times += self.setup[machine, np.roll(own, 1), own].tolist()
        return sum(times) if self.is_whole else math.fsum(times)

    @property
    def is_whole(self) -> bool:
        """Whether all times are of integer types."""
        return "f" not in (self.processing.dtype.kind, self.setup.dtype.kind)


def check_shape(key: str, shape: tuple[int, ...], jobs: int) -> None:
    """Raise InputError unless an array has the shape that its key calls for."""
    if jobs > MOST_JOBS:
        raise InputError(f"{key}: has {jobs:,} jobs. The planner takes up to {MOST_JOBS:,}.")
    if not jobs:
        raise InputError(f"{key}: has no jobs. Give each machine a list with a time for each job.")
    wanted = (2, jobs, jobs) if key == "setup" else (2, jobs)
    if shape != wanted:
        raise InputError(
            f"{key}: has the shape {shape}. Give it {wanted}: 2 machines, {jobs} jobs."
        )


def _array(key: str, values: ArrayLike) -> Times:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{key}: its rows differ in length. Give each a value per job.") from None


def _numbers(key: str, values: ArrayLike) -> Times:
    array = _array(key, values)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{key}: holds values that are no numbers. Give every time as a number.")
    kind = array.dtype.newbyteorder("=")
    if kind.kind == "f" and kind.itemsize not in (4, 8):
        kind = np.dtype(np.float32 if kind.itemsize < 4 else np.float64)
    return np.require(array, kind, ("C", "A"))


def _flags(values: ArrayLike, jobs: int) -> NDArray[np.bool_]:
    array = _array("barred", values)
    check_shape("barred", array.shape, jobs)
    if array.dtype.kind not in "biu" or not np.isin(array, (0, 1)).all():
        raise InputError("barred: give true or false for each machine and job.")
    return array.astype(bool)


def _row_ranges(key: str, times: Times) -> tuple[Times, Times]:
    """Return each row's least and greatest time, or raise InputError for one out of range.

    Planning needs both, and one pass over the set-ups gives them and checks them.
    """
    if times.size < 100_000:
        least, most = times.min(axis=-1), times.max(axis=-1)
    else:
        from cell_scheduler.welding.row_ranges import row_ranges

        least, most = (np.empty(times.shape[:-1], times.dtype) for _ in range(2))
        # Read as unsigned, times keep their order, and what is negative or NaN comes out on top.
        bits = (array.view(f"u{times.itemsize}") for array in (times, least, most))
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(row_ranges, *bits))
        for row in zip(*np.nonzero(np.signbit(most)), strict=True):
            least[row], most[row] = times[row].min(), times[row].max()
    for row in np.argwhere(~((least >= 0) & (most.astype(float) <= LONGEST_TIME)))[:1]:
        values = times[tuple(row)].astype(float)
        column = np.argmin((values >= 0) & (values <= LONGEST_TIME))
        place = key + "".join(f"[{index}]" for index in (*row, column))
        raise InputError(f"{place}: {out_of_range(times[tuple(row)][column].item())}")
    return least, most


def out_of_range(time: float) -> str | None:
    """Return why a number is not a valid time, or None if it is."""
    if time < 0:
        return f"{quote(time)} is negative. Write 0 or more."
    if time > LONGEST_TIME:
        return f"{quote(time)} is too long. Write {LONGEST_TIME:.0e} or less, or bar the job."
    return "the time is missing. Write a number." if math.isnan(time) else None
