"""Lower bounds on the makespan, each from a relaxation of the problem."""

from itertools import accumulate

from cell_scheduler.flowshop.flow_shop import FlowShop


def lower_bound(shop: FlowShop) -> int:
    """Return the best of the bounds. For one worker it is the optimum."""
    if not shop.jobs:
        return 0
    bounds = (_unlimited_workers, _one_fast_worker, _first_waits, _longest_jobs)
    return max(bound(shop) for bound in bounds)


def _unlimited_workers(shop: FlowShop) -> int:
    """With a worker for every job, the longest assembly first is best (Jackson's rule)."""
    sequence = sorted(shop.jobs, key=lambda job: -shop.assemblies[job])
    picked = accumulate(shop.picks[job] for job in sequence)
    return max(end + shop.assemblies[job] for job, end in zip(sequence, picked, strict=True))


def _one_fast_worker(shop: FlowShop) -> int:
    """If all workers could share each job, Johnson's rule would be best."""
    picked = end = 0
    for job in shop.johnson_sequence(shop.workers):
        picked += shop.picks[job] * shop.workers
        end = max(end, picked) + shop.assemblies[job]
    return -(-end // shop.workers)


def _first_waits(shop: FlowShop) -> int:
    """The k-th worker to start waits for k picks, and all the work comes on top."""
    waits = accumulate(sorted(shop.picks)[: shop.workers])
    return -(-(sum(waits) + sum(shop.assemblies)) // shop.workers)


def _longest_jobs(shop: FlowShop) -> int:
    """Of the k * workers + 1 longest assemblies, some worker does k + 1."""
    longest = sorted(shop.jobs, key=lambda job: -shop.assemblies[job])
    first_pick = list(accumulate((shop.picks[job] for job in longest), min))
    work = [0, *accumulate(shop.assemblies[job] for job in longest)]
    return max(
        first_pick[last] + work[last + 1] - work[last - k]
        for k, last in enumerate(range(0, len(longest), shop.workers))
    )
