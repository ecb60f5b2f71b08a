"""Good sequences, found quickly: a few rules, then a local search with a budget of steps."""

import random
from collections.abc import Iterator

from cell_scheduler.flowshop.flow_shop import FlowShop

_STEPS = 1_000_000
_STEPS_PER_MOVE = 15
_TAIL = 30


def good_sequence(shop: FlowShop, bound: int) -> list[int]:
    """Return the best sequence found, stopping early at one that meets the bound."""
    sequence = min(_by_rules(shop), key=shop.makespan)
    sequence = _improve(shop, sequence, 0, bound)
    # The last jobs decide how evenly the workers finish, and moves among them are cheap to try.
    tail = max(_TAIL, 3 * shop.workers)
    return _improve(shop, sequence, max(0, len(sequence) - tail), bound)


def _by_rules(shop: FlowShop) -> Iterator[list[int]]:
    quick_first = sorted(shop.jobs, key=lambda job: (shop.picks[job], -shop.assemblies[job]))
    long_first = sorted(shop.jobs, key=lambda job: (-shop.assemblies[job], shop.picks[job]))
    pooled = shop.johnson_sequence(shop.workers)
    yield from (pooled, shop.johnson_sequence(), list(shop.jobs), quick_first, long_first)
    # Quick picks get every worker started, and short assemblies let them end together.
    head = dict.fromkeys(quick_first[: shop.workers])
    for rounds in (0, 1, 2, 4, 8, 16):
        short = long_first[max(0, len(long_first) - rounds * shop.workers) :]
        tail = dict.fromkeys(job for job in short if job not in head)
        for middle in (pooled, long_first):
            yield [*head, *(job for job in middle if job not in head and job not in tail), *tail]


def _improve(shop: FlowShop, sequence: list[int], fixed: int, bound: int) -> list[int]:
    """Swap and move the jobs after the first `fixed`, keeping each change that is no worse."""
    free_before = [0] * shop.workers
    picked = shop.advance(sequence[:fixed], 0, free_before)

    def makespan(jobs: list[int]) -> int:
        free = free_before.copy()
        shop.advance(jobs, picked, free)
        return max(free)

    best = sequence[fixed:]
    shortest, count = makespan(best), len(best)
    draw = random.Random(fixed).random
    for _ in range(min(_STEPS // (count + _STEPS_PER_MOVE), 5 * count**3)):
        if shortest <= bound:
            break
        trial = best.copy()
        while True:
            one, other = int(draw() * count), int(draw() * count)
            if draw() < 0.5:
                trial[one], trial[other] = trial[other], trial[one]
            else:
                trial.insert(other, trial.pop(one))
            # Several changes at once escape a local optimum.
            if draw() < 0.6:
                break
        if (length := makespan(trial)) <= shortest:
            best, shortest = trial, length
    return sequence[:fixed] + best
