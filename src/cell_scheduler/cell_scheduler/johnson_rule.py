"""Johnson's rule (1954): the shortest makespan for two stages with one resource each."""


def johnson_key(cobot_time: float, worker_time: float) -> tuple[int, float]:
    """Return a key that sorts jobs into Johnson's order.

    Jobs that keep the worker at least as long as the cobot come first, by rising cobot time.
    The rest follow by falling worker time.
    """
    return (0, cobot_time) if cobot_time <= worker_time else (1, -worker_time)
