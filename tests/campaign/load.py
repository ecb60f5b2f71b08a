"""A shop office that keeps a cell busy over HTTP, and notes what it is told."""

import random
import threading
from collections import Counter
from http.client import HTTPException
from itertools import count

from campaign.invariants import GIVEN_UP, Evidence
from harness.live_cell import ENDED, wait_until

OPEN_ORDERS = 6
PERIOD = 0.2
PATIENCE = 120.0


class Load:
    """Each command has an id, and is sent until it is answered. `client()` gives the cell."""

    def __init__(self, plant, client, seed, ordering=True):
        self._client, self._random, self._numbers = client, random.Random(seed), count(1)
        self._markets = Counter()
        for market in plant["floor"]["markets"]:
            self._markets.update(market["stock"])
        self.evidence = Evidence.of_plant(plant)
        self.resumes, self.ordering = 0, ordering
        self._failure, self._closing = None, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def place_order(self, *content):
        name = f"o{next(self._numbers)}"
        products = list(self.evidence.products)
        content = content or (self._random.choice(products), self._random.randint(1, 4))
        order = {"id": name, "product": content[0], "quantity": content[1]}
        assert self._insist("/api/orders", order) in (200, 201)
        self.evidence.acknowledged[name] = content

    def check(self):
        """Raise what has ended the load's thread, if anything has."""
        if self._failure:
            raise self._failure

    def close(self):
        self._closing.set()
        self._thread.join(PATIENCE)

    def _run(self):
        try:
            while not self._closing.wait(PERIOD):
                status, state = self._ask("/api/state")
                if status == 200 and state["parts"]:
                    self.evidence.see(state)
                    self._act(state)
        except Exception as error:
            self._failure = error

    def _act(self, state):
        waiting = [order["id"] for order in state["orders"] if order["state"] not in ENDED]
        if self.ordering and len(waiting) < OPEN_ORDERS:
            self.place_order()
        if self.ordering and waiting and self._random.random() < 0.03:
            name = self._random.choice(waiting)
            if self._insist(f"/api/orders/{name}/cancel", {}) == 200:
                self.evidence.cancelled.add(name)
        for rack in state["markets"]:
            lack = self._markets[rack["part"]] - rack["quantity"]
            chance = 0.3 if lack > rack["quantity"] else 0.02
            if self.ordering and lack > 0 and self._random.random() < chance:
                self._restock(rack | {"quantity": lack})
        if any(alert["kind"] in GIVEN_UP for alert in state["alerts"]):
            self.resumes += 1
            self._insist("/api/start", {})

    def _restock(self, delivery):
        name = f"delivery-{next(self._numbers)}"
        assert self._insist("/api/markets/restock", delivery | {"id": name}) == 200
        self.evidence.parts[delivery["part"]] += delivery["quantity"]

    def _insist(self, path, body):
        def answer():
            status = self._ask(path, body)[0]
            return status not in (None, 429, 503) and status

        return wait_until(answer, f"an answer to {path}", PATIENCE)

    def _ask(self, path, body=None):
        try:
            return self._client().request(path, body)
        except (OSError, HTTPException, ValueError):
            return None, None
