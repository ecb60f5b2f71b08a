"""Makespans that no plan can beat, each from an easier problem."""

from itertools import accumulate

from cell_scheduler.flowshop.flow_shop import Shop


def lower_bound(shop: Shop) -> int:
    """Return the best of the bounds. For one worker it is the optimum."""
    if not shop.jobs:
        return 0
    return max(_no_queue(shop), _pooled(shop), _staggered(shop), _crowded(shop))


def _no_queue(shop: Shop) -> int:
    """With a worker for every job, the longest assembly first is best (Jackson's rule)."""
    sequence = sorted(shop.jobs, key=lambda job: -shop.assemblies[job])
    picked = accumulate(shop.picks[job] for job in sequence)
    return max(end + shop.assemblies[job] for job, end in zip(sequence, picked, strict=True))


def _pooled(shop: Shop) -> int:
    """If all workers could share each job, Johnson's rule would be best."""
    picked = end = 0
    for job in shop.johnson_sequence(shop.workers):
        picked += shop.picks[job] * shop.workers
        end = max(end, picked) + shop.assemblies[job]
    return -(-end // shop.workers)


def _staggered(shop: Shop) -> int:
    """The k-th worker to start waits for k picks, and all the work comes on top."""
    waits = accumulate(sorted(shop.picks)[: shop.workers])
    return -(-(sum(waits) + sum(shop.assemblies)) // shop.workers)


def _crowded(shop: Shop) -> int:
    """Of the k * workers + 1 longest assemblies, some worker does k + 1."""
    longest = sorted(shop.jobs, key=lambda job: -shop.assemblies[job])
    first_pick = list(accumulate((shop.picks[job] for job in longest), min))
    work = [0, *accumulate(shop.assemblies[job] for job in longest)]
    return max(
        first_pick[last] + work[last + 1] - work[last - k]
        for k, last in enumerate(range(0, len(longest), shop.workers))
    )
