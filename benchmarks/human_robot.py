"""`cell plan schedule`, the twin and CP-SAT on assembly graphs, for two workers and a cobot.

The folder holds the CSV files of Weckenborg and others (INFORMSJoC/2023.0279). A task has a
human's, a robot's and their joint time, or -1 where that is not possible.
"""

import csv
import re
import statistics
from pathlib import Path

from public_shops import Shop, arguments, by_peer, planned, print_row, simulated

UNITS = 5
MODES = (["worker"], ["cobot"], ["worker", "cobot"])


def read_shop(path: Path) -> Shop:
    """Return a graph as a plant with one product, whose units move on one by one."""
    with path.open(encoding="utf-8-sig") as file:
        rows = [row for row in list(csv.reader(file))[3:] if row and row[0]]
    routing = [
        {
            "id": f"t{row[0]}",
            "after": [f"t{number}" for number in re.findall(r"\d+", " ".join(row[4:]))],
            "modes": [
                {"by": list(by), "time": int(time)}
                for by, time in zip(MODES, row[1:4], strict=True)
                if int(time) >= 0
            ],
        }
        for row in rows
    ]
    plant = {
        "version": 1,
        "workers": [{"id": "w1"}, {"id": "w2"}],
        "cobots": [{"id": "cobot1"}],
        "products": [{"id": "unit", "transfer_batch": 1, "routing": routing}],
    }
    return Shop(path.stem, plant, [{"id": "A", "product": "unit", "quantity": UNITS}])


def main() -> None:
    given = arguments(__doc__, [2.0])
    columns = [*(f"cell, {seconds:g} s" for seconds in given.seconds), "twin"]
    if given.peer_seconds:
        columns.append(f"CP-SAT, {given.peer_seconds:g} s")
    print_row("graph", *columns)
    print_row(*["---"] * (len(columns) + 1))
    ratios = []
    for name in given.only or sorted(path.stem for path in given.data.glob("*.csv")):
        shop = read_shop(given.data / f"{name}.csv")
        row = [*(planned(shop, seconds, given.seed) for seconds in given.seconds), simulated(shop)]
        if given.peer_seconds:
            row.append(by_peer(shop, given.peer_seconds))
        print_row(name, *row)
        ratios.append([makespan / row[-1] for makespan in row])
    means = (f"{statistics.fmean(column):.4f}" for column in zip(*ratios, strict=True))
    print_row("mean over the last column", *means)


if __name__ == "__main__":
    main()
