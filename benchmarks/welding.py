"""The four welding methods side by side, beside one pass over the matrices.

.venv/bin/python benchmarks/welding.py [LARGEST]
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cell_model.errors import InputError
from cell_scheduler.welding import WeldingCell, plan_welding

SIZES = (256, 512, 1024, 2048, 4096, 8192)
MILP_JOBS, MILP_SECONDS = 256, 30.0
CELL = Path(sys.executable).with_name("cell")


def times(kind: str, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return 32-bit welds and set-ups."""
    draw = np.random.default_rng(size)
    welds = draw.integers(1, 100, (2, size), np.int32)
    if kind == "uniform":
        return welds, draw.integers(1, 100, (2, size, size), np.int32)
    setups = np.empty((2, size, size), np.int32)
    if kind == "Euclidean":
        points = draw.random((2, size)) * 1000 + 1000j * draw.random((2, size))
        for on, job in np.ndindex(2, size):
            setups[on, job] = abs(points[on] - points[on, job])
        return welds, setups
    # Only blocks of 3, 6, 9 ... jobs are free, and they never add up to one lap. So the bounds
    # see free paths everywhere, and no node can stand in for another.
    welds[:] = 0
    welds[0, size // 3] = welds[1, size // 2] = 1000
    for job in range(size):
        setups[:, job] = (np.arange(size) - job - 1) % size % 3 != 0
    return welds, setups


def timed(action: Callable[[], object]) -> tuple[float, object]:
    """Return the least seconds of as many runs as fit a second, and the result."""
    seconds: list[float] = []
    while sum(seconds) < 1 and len(seconds) < 20:
        began = time.perf_counter()
        result = action()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def row(kind: str, size: int) -> str:
    welds, setups = times(kind, size)

    def method(name: str, **options: float) -> tuple[float, object]:
        return timed(lambda: plan_welding(WeldingCell(welds, setups), name, **options))

    one_pass = timed(setups.max)[0]
    (best, plan), (alone, first), (shared, second) = map(method, ("best", "sequential", "parallel"))
    assert plan.cycle_time == first.cycle_time == second.cycle_time
    milp = ""
    if size <= MILP_JOBS:
        try:
            seconds, found = method("milp", time_limit=MILP_SECONDS)
            milp = f"{seconds:.1f}" + ", unproven" * (not found.optimal)
            assert found.cycle_time == plan.cycle_time or not found.optimal
        except InputError:
            milp = f"no plan in {MILP_SECONDS:g}"
    ratios = f"{best / one_pass:.1f} | {alone / best:,.1f} | {alone / shared:.2f}"
    return f"| {kind} | {size:,} | {best:.3g} | {alone:.3g} | {shared:.3g} | {milp} | {ratios} |"


def command(file: Path) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of the whole command."""
    # A small go-between, since a child's peak starts at its parent's size.
    script = (
        "import resource, subprocess, sys, time; began = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - began, resource.getrusage(-1).ru_maxrss * 1024 / 1e6)"
    )
    words = [sys.executable, "-c", script, CELL, "plan", "welding", file, "--json"]
    runs = (subprocess.check_output(words).split() for _ in range(5))
    return sorted((float(seconds), float(peak)) for seconds, peak in runs)[2]


def main(largest: int) -> None:
    plan_welding(WeldingCell(*times("uniform", 256)))
    titles = "best, s | sequential, s | parallel, s | milp, s"
    ratios = "best over one pass | sequential over best | sequential over parallel"
    print(f"| set-ups | jobs | {titles} | {ratios} |\n|{' --- |' * 9}")
    for kind in ("uniform", "Euclidean", "worst case"):
        for size in (size for size in SIZES if size <= largest):
            print(row(kind, size), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.npz"), Path(folder, "large.npz")
        for file, size in ((small, 8), (large, 4096)):
            np.savez(
                file, **dict(zip(("processing", "setup"), times("uniform", size), strict=True))
            )
        (idle, base), (seconds, peak) = command(small), command(large)
        growth = (peak - base) / (large.stat().st_size / 1e6)
    print(
        f"\nThe whole command takes {seconds:.2f} s on 4,096 jobs, and {idle:.2f} s on 8. "
        f"Its memory grows from {base:.0f} MB by {growth:.2f} times the input."
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else SIZES[-1])
