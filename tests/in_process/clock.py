"""Simulated time: what is due when, and in which order within one instant."""

import heapq
import math
from itertools import count

from cell_twin.sim.clock import TICKS, first_tick


class Clock:
    """Counts in the twin's ticks. A wall second is `speed` seconds of cell time."""

    def __init__(self, speed):
        self.speed = speed
        self.tick = 0
        self.now = 0.0
        self.callbacks = 0
        self.interruptions = {}
        """By the number of callbacks made, what happens before the next, even in mid-instant."""
        self._due = []
        self._arrivals = count()

    @property
    def wall(self):
        return self.now / self.speed

    def tick_after(self, wall_seconds):
        return self.tick + math.ceil(wall_seconds * self.speed * TICKS)

    def call_at(self, tick, callback, turn=0):
        heapq.heappush(self._due, (tick, turn, next(self._arrivals), callback))

    def settle(self):
        """Do all that is due at this instant."""
        due = self._due
        while due and due[0][0] <= self.tick:
            heapq.heappop(due)[3]()
            self.callbacks += 1
            if self.callbacks in self.interruptions:
                self.interruptions.pop(self.callbacks)()

    def step(self, limit=math.inf):
        """Go on to the next instant at which anything is due, but not past a cell time."""
        self.settle()
        ticks = [self._due[0][0]] if self._due else []
        if limit < math.inf:
            ticks.append(first_tick(limit))
        self.tick = max(self.tick, min(ticks))
        self.now = self.tick / TICKS
        self.settle()
