"""Comparing and updating a list of 10,000 orders, beside importing it, on a live cell.

.venv/bin/python benchmarks/order_lists.py

Each figure is the whole of `cell order import`, on a paused cell that has come to rest.
"""

import statistics
import sys
import tempfile
import time
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from harness.erp_lists import ERP_PLANT
from harness.live_cell import CELL, LiveCell, wait_until

ROWS, ROUNDS = 10_000, 3
HEADER = (
    "Sales Order,Order,Material Number,Material description,Order quantity (GMEIN),"
    "Basic start date,Basic finish date,Prodn Supervisor,Plant,Order Type,MRP controller,"
    "Customer,Customer reference,Batch,Storage location,Entered by,Notes"
)
STEPS = {
    "import": ("today.csv",),
    "compare, nothing differs": ("today.csv",),
    "compare, every row differs": ("tomorrow.csv",),
    "update every row": ("tomorrow.csv", "--update"),
}


def write_list(path: Path, more: int) -> None:
    """Write a list in SAP's layout, with quantities and due dates that are so much more."""
    rows = [HEADER]
    for number in range(ROWS):
        start = date(2031, 1, 6) + timedelta(days=number // 50)
        due, product = start + timedelta(days=3 + more), ("stool", "bench")[number % 2]
        what = f"{product},{product.title()} in oak,{1 + number % 7 + more}"
        other = f"P01,1000,PP01,M{number % 9},Customer {number % 300},PO {number},B{number}"
        other += f",0002,JS,Note {number}"
        rows.append(f"{70_000 + number // 3},{8_800_000 + number},{what},{start},{due},{other}")
    path.write_text("\n".join(rows))


def at_rest(cell: LiveCell) -> bool:
    def used() -> float:
        return sum(sum(child.cpu_times()[:2]) for child in cell.children())

    before = used()
    psutil.cpu_percent(1.0)
    return used() - before < 0.2


def one_round(folder: Path, state: Path) -> dict[str, float]:
    command = [CELL, "run", ERP_PLANT, "--state", state, "--port", "0"]
    seconds = {}
    with closing(LiveCell(command, state, folder / "terminal.txt")) as cell:
        cell.wait_ready().request("/api/stop", {})
        for step, (name, *flags) in STEPS.items():
            wait_until(lambda: at_rest(cell), "the cell to rest", 300)
            began = time.perf_counter()
            done = cell.command("order", "import", folder / name, *flags)
            seconds[step] = time.perf_counter() - began
            assert done.returncode == 0, done.stderr
        assert f"changed: {ROWS}" in done.stdout
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_list(folder / "today.csv", 0)
        write_list(folder / "tomorrow.csv", 1)
        rounds = [one_round(folder, folder / f"state{number}") for number in range(ROUNDS)]
    medians = {step: statistics.median(one[step] for one in rounds) for step in STEPS}
    print(f"| {ROWS:,} rows | s | over the import |\n| --- | --- | --- |")
    for step, seconds in medians.items():
        print(f"| {step} | {seconds:.1f} | {seconds / medians['import']:.2f} |")


if __name__ == "__main__":
    main()
