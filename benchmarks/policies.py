"""The policies on the order books and the valve shop, and how often their 80% intervals hold.

.venv/bin/python benchmarks/policies.py [BOOKS]

With a number, that many books of each kind are generated instead, for the intervals only.
"""

import statistics
import sys
import time

from order_books import KINDS, VALVE_SHOP, bundled, generated, read_book, references, varying

from cell_twin.sim.scenario import Scenario
from cell_twin.sim.twin import simulate

POLICIES = ("lookahead", "fcfs", "edd", "johnson")
VARIATION = 0.2
SEEDS = 3


def ratio(names: list[str], policy: str) -> float:
    runs = [(simulate(bundled(name), policy), references()[name]) for name in names]
    if runs[0][0].has_due_times:
        return sum(run.lateness for run, _ in runs) / sum(ref["edd_lateness"] for _, ref in runs)
    return statistics.fmean(run.makespan / ref["hindsight"] for run, ref in runs)


def coverage(books: list[Scenario], policy: str) -> float:
    runs = (
        simulate(varying(book, VARIATION, SEEDS * number + seed), policy)
        for number, book in enumerate(books)
        for seed in range(SEEDS)
    )
    return statistics.fmean(bool(order.kept_promise) for run in runs for order in run.orders)


def valve_shop() -> None:
    book = read_book(VALVE_SHOP)
    print("\n| valve shop | lateness, h | finishes within their interval | CPU time, s |")
    print("|" + " --- |" * 4)
    for policy in ("lookahead", "fcfs", "edd"):
        began = time.process_time()
        runs = [simulate(book.seeded(seed), policy) for seed in range(1, SEEDS + 1)]
        seconds = (time.process_time() - began) / SEEDS
        late = statistics.fmean(run.lateness for run in runs) / 3600
        held = statistics.fmean(bool(order.kept_promise) for run in runs for order in run.orders)
        print(f"| {policy} | {late:.1f} | {held:.0%} | {seconds:.1f} |")


def table(title: str, rows: dict[str, list[float]], style: str) -> None:
    print(f"\n| {title} | {' | '.join(POLICIES)} |\n|{' --- |' * (len(POLICIES) + 1)}")
    for kind, row in rows.items():
        print(f"| {kind} | {' | '.join(format(value, style) for value in row)} |")


def main() -> None:
    names = {kind: [name for name in references() if name.startswith(kind)] for kind in KINDS}
    if sys.argv[1:]:
        books = {k: [generated(k, seed) for seed in range(int(sys.argv[1]))] for k in KINDS}
    else:
        books = {kind: [bundled(name) for name in names[kind]] for kind in KINDS}
        ratios = {kind: [ratio(names[kind], policy) for policy in POLICIES] for kind in KINDS}
        table("over the reference", ratios, ".3f")
    held = {kind: [coverage(books[kind], policy) for policy in POLICIES] for kind in KINDS}
    table("finishes within their interval", held, ".0%")
    if not sys.argv[1:]:
        valve_shop()


if __name__ == "__main__":
    main()
