"""Seeded histories of a cell in one process, with restarts and faulty messages."""

import json
import math
import random
from collections import Counter
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from campaign import bad_day
from campaign.invariants import GIVEN_UP, Evidence, violations
from campaign.lead import COMMANDS, Lead
from campaign.safeguards import REMOVALS
from cell_bringup.settings import Settings, read_inputs
from cell_model.commands.control import Start
from cell_model.commands.orders import CancelOrder, SubmitOrder
from cell_model.commands.supply import Restock
from cell_model.state.status import Mode
from cell_runtime import topics
from cell_scheduler.policies import POLICIES
from harness.plants import as_files, pump_plant, routed_plant
from in_process.cell import Cell, scratch_folder
from in_process.network import LONGEST_DELAY
from worker_hmi.feed import Feed
from worker_hmi.views.state import StateDocument

SPEED = 20
ORDERS = 2
FAULTS = 3
NOISE = (0.0, 0.02, 0.05)
BUSY_CALLBACKS = {"pumps": 450, "routed": 1200, "apart": 1800}
"""About as many as a history has while there is work. A fault comes after any one of them."""

PATIENCE = 300.0
"""Wall seconds after which a cell is taken not to get going again."""

# Few impellers, so that the first pick sends a MAU off.
PLANTS = {"pumps": pump_plant(impellers=11), "routed": routed_plant(impellers=11)}
_AREAS = [["kitting", "milling"], ["bench1"], ["bench2", "baking"]]
_CARRIED = PLANTS["routed"]["floor"] | {"areas": _AREAS, "finished_goods": "castings"}
_CARRIED["maus"] = [mau | {"spare_shelf": False} for mau in _CARRIED["maus"]]
PLANTS["apart"] = PLANTS["routed"] | {"floor": _CARRIED}


@dataclass(frozen=True)
class History:
    """`log` has each fault, unit and step with its time, and `faults` counts them by kind."""

    seed: int
    breaches: list
    log: list
    faults: Counter
    orders: list
    deliveries: int
    tasks: tuple
    commands: Counter
    """Those of a bad day that were accepted, by service."""


@cache
def _inputs(plant):
    with scratch_folder() as folder:
        return read_inputs(*as_files(Path(folder), PLANTS[plant], None))


def play(seed, without=None, plant="pumps", lead=False):
    """Return the history that a seed gives, with a safeguard taken out if one is named.

    With `lead`, it is a bad day: a `Lead` gives commands at random beside the faults.
    """
    with (
        scratch_folder() as state,
        REMOVALS[without]() if without else nullcontext(),
    ):
        return (_BadShift if lead else _Shift)(seed, Path(state), plant).run()


class _Shift:
    accepted = ()

    def __init__(self, seed, state, plant):
        self.seed = seed
        self.dice = dice = random.Random(seed)
        policies = [name for name in POLICIES if plant == "pumps" or name != "johnson"]
        settings = Settings(state, 0, dice.choice(policies), "simulated", SPEED)
        noise = dice.choice(NOISE)
        self.cell = Cell(_inputs(plant), settings, seed=seed, noise=noise, forecasts=False)
        self.busy_callbacks = BUSY_CALLBACKS[plant]
        self.evidence = Evidence.of_plant(PLANTS[plant])
        self.faults = Counter()
        self.faults_to_end = 0
        self.feed = Feed()

    def run(self):
        cell, evidence = self.cell, self.evidence
        try:
            self.feed.follow(cell.outsider)
            cell.start()
            books = cell.record(topics.ORDER_CHANGES)
            for number in self.dice.sample(range(1, self.busy_callbacks), FAULTS):
                cell.clock.interruptions[cell.clock.callbacks + number] = self.throw_fault
            self.give_commands()
            self.wait_for_rest()
        except Exception as error:
            return self.history([f"a node crashed: {error!r}"])
        finally:
            cell.stop()
        evidence.see(json.loads(StateDocument(self).encoded().whole()))
        evidence.history = evidence.last["orders"]
        ended = (order for book in books for order in book.orders if order.state.ended)
        evidence.ends_seen |= {(order.id, order.state.value, order.ended_at) for order in ended}
        evidence.tasks = self.feed.heard.book.tasks
        evidence.read_journals(cell.settings.state)
        evidence.faults = self.faults.total() + cell.network.fates.total()
        evidence.logs = "\n".join(cell.log_lines)
        return self.history(self.violations())

    def violations(self):
        return violations(self.evidence)

    def history(self, breaches):
        faults = self.faults + self.cell.network.fates
        log, orders = self.cell.log_lines, self.evidence.history
        deliveries = self.evidence.last.get("deliveries", 0)
        commands = Counter(command.service for command in self.accepted)
        tasks = self.evidence.tasks
        return History(self.seed, breaches, log, faults, orders, deliveries, tasks, commands)

    def give_commands(self):
        cell, dice, evidence = self.cell, self.dice, self.evidence
        for number in range(1, ORDERS + 1):
            content = (dice.choice(list(evidence.products)), dice.randint(1, 3))
            order = SubmitOrder(id=f"o{number}", product=content[0], quantity=content[1])
            assert not cell.call(order, PATIENCE).refusal
            evidence.acknowledged[order.id] = content
            cell.run_for(dice.uniform(0, 5))
        delivery = Restock(id="truck", market="castings", part="impeller", quantity=7)
        assert not cell.call(delivery, PATIENCE).refusal
        evidence.parts[delivery.part] += delivery.quantity
        unwanted = dice.choice(list(evidence.acknowledged))
        if dice.random() < 0.4 and not cell.call(CancelOrder(id=unwanted), PATIENCE).refusal:
            evidence.cancelled.add(unwanted)

    def throw_fault(self):
        cell, dice = self.cell, self.dice
        if not cell.hosts:
            return
        kind = dice.choices(("kill", "pause", "power cut"), (6, 2, 1))[0]
        node = dice.choice([name for name in cell.hosts if name not in ("clock", "web")])
        seconds = dice.uniform(0.1, 7.0 if dice.random() < 0.15 else 1.5)
        self.faults[kind] += 1
        victim = "all" if kind == "power cut" else node
        cell.log_lines.append(f"{cell.clock.now:.6f} {kind} of {victim} for {seconds:.2f} wall s")
        over = cell.clock.tick_after(seconds)
        self.faults_to_end = max(self.faults_to_end, over)
        if kind == "kill":
            cell.kill(node, down_for=seconds)
        elif kind == "pause":
            cell.clock.call_at(over, cell.hosts[node].suspend().resume)
        else:
            cell.stop()
            cell.clock.call_at(over, cell.start)

    def wait_for_rest(self):
        """Resume after a job that was given up, as a shift lead would."""
        cell = self.cell
        deadline = cell.clock.wall + PATIENCE
        while cell.clock.wall < deadline:
            cell.run_for(SPEED / 2)
            heard = self.feed.heard
            if heard.status and any(alert.kind in GIVEN_UP for alert in heard.status.alerts):
                cell.call(Start(), PATIENCE)
            elif cell.clock.tick > self.faults_to_end and self.is_at_rest(heard):
                return

    def is_at_rest(self, heard):
        book, stock, status = heard.book, heard.stock, heard.status
        if not (book and stock and status) or status.mode is not Mode.RUNNING or status.alerts:
            return False
        all_ended = not book.open and len(book.orders) >= len(self.evidence.acknowledged)
        booked = stock.orders_revision >= max((order.revision for order in book.orders), default=0)
        carried = stock.trips or book.transports or any(part.carried for part in stock.parts)
        return all_ended and booked and not carried

    # What `StateDocument` asks of a cell.

    @property
    def plant(self):
        return self.cell.plant_file.plant

    @property
    def now(self):
        return self.cell.clock.now

    def takes_orders(self):
        return True


class _BadShift(_Shift):
    def __init__(self, seed, state, plant):
        super().__init__(seed, state, plant)
        self.lead = Lead(self.plant, self.feed, self.dice, self.call)
        self.accepted = self.lead.accepted

    def call(self, command):
        reply = self.cell.call(command, PATIENCE)
        line = f"{self.now:.6f} lead: {command.service} {command}: {reply.message}"
        self.cell.log_lines.append(line)
        return reply

    def give_commands(self):
        super().give_commands()
        for _ in range(COMMANDS):
            self.cell.run_for(self.dice.expovariate(1 / 6))
            self.lead.act()

    def wait_for_rest(self):
        """A late copy of a command can undo what was put right, so wait for the last of those."""
        cell, quiet_since = self.cell, self.cell.clock.wall
        deadline = cell.clock.wall + PATIENCE
        while cell.clock.wall < deadline:
            cell.run_for(SPEED / 2)
            if self.lead.put_right():
                quiet_since = cell.clock.wall
            settled = not cell.network.noise or cell.clock.wall - quiet_since > 2 * LONGEST_DELAY
            if (
                settled
                and cell.clock.tick > self.faults_to_end
                and self.is_at_rest(self.feed.heard)
            ):
                return

    def violations(self):
        reaction_time = 1.0 + (LONGEST_DELAY * SPEED if self.cell.network.noise else 0.0)
        if self.faults["pause"]:  # A process that is suspended hears nothing.
            reaction_time = math.inf
        day = bad_day.BadDay.read(
            self.plant, self.accepted, self.cell.settings.state, reaction_time
        )
        return bad_day.violations(self.evidence, day)
