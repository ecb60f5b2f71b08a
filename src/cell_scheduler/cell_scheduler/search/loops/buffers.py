"""Taking and freeing the places of limited buffers."""

from cell_scheduler.search.loops.board import BUFFER_SLOTS, FREED, LAST_TAKEN, ROOM, Board
from cell_scheduler.search.problem import NONE, Problem


def open_places(b: Board, buffer: int) -> float:
    """Return how many places of a buffer the tasks placed so far leave open."""
    return float(b.state[b.buffer_at[buffer] + ROOM] + b.state[b.buffer_at[buffer] + FREED])


def take_places(p: Problem, b: Board, operation: int, time: float) -> tuple[float, bool]:
    """Take an operation's places. Return from when on it has them, and whether there were any."""
    fits = True
    for item in range(p.takes.at[operation], p.takes.at[operation + 1]):
        at = b.buffer_at[p.takes.items[item]]
        time = max(time, b.state[at + LAST_TAKEN])
        if b.state[at + ROOM] > 0 or b.state[at + FREED] == 0:
            fits = fits and b.state[at + ROOM] > 0
            b.state[at + ROOM] -= 1
        else:
            time = max(time, _pop_earliest(b, at))
    return time, fits


def free_places(p: Problem, b: Board, operation: int, start: float) -> None:
    """Note when an operation starts, and free the places that its batch held in front of it."""
    for item in range(p.takes.at[operation], p.takes.at[operation + 1]):
        b.state[b.buffer_at[p.takes.items[item]] + LAST_TAKEN] = start
    buffer = p.buffer[operation]
    if buffer == NONE:
        return
    at = b.buffer_at[buffer]
    for _ in range(p.frees[operation]):
        if b.state[at + ROOM] < 0:
            b.state[at + ROOM] += 1
            b.state[at + LAST_TAKEN] = max(b.state[at + LAST_TAKEN], start)
        elif b.state[at + FREED] < p.places[buffer]:
            _push(b, at, start)


def _push(b: Board, at: int, time: float) -> None:
    heap = at + BUFFER_SLOTS
    node = int(b.state[at + FREED])
    b.state[at + FREED] += 1
    while node and b.state[heap + (node - 1) // 2] > time:
        b.state[heap + node] = b.state[heap + (node - 1) // 2]
        node = (node - 1) // 2
    b.state[heap + node] = time


def _pop_earliest(b: Board, at: int) -> float:
    heap = at + BUFFER_SLOTS
    b.state[at + FREED] -= 1
    size = int(b.state[at + FREED])
    earliest: float = b.state[heap]
    time = b.state[heap + size]
    node = 0
    while 2 * node + 1 < size:
        child = 2 * node + 1
        if child + 1 < size and b.state[heap + child + 1] < b.state[heap + child]:
            child += 1
        if b.state[heap + child] >= time:
            break
        b.state[heap + node] = b.state[heap + child]
        node = child
    b.state[heap + node] = time
    return earliest
