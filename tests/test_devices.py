"""Halts, devices out of service, and the alerts that go with them, on the cell in one process."""

import math
import re
from collections import Counter

import pytest

from cell_model.commands.control import DisableResource, EnableResource, Halt, Start, Stop
from cell_model.commands.orders import PinOrder, SubmitOrder
from cell_model.commands.registry import COMMANDS
from cell_model.commands.supply import ClearMau, CloseLane, CountMarket, FetchBox, Restock
from cell_runtime import topics
from harness.plants import orders_csv, pump_plant, small_plant

WORK = re.compile(r"(?:Set down|Finished) (?:unit|step) \d+ of .*")


class Shop:
    """A cell, and the latest of what it publishes."""

    def __init__(self, cell):
        self.cell = cell
        self._heard = {
            "book": cell.record(topics.ORDERS),
            "stock": cell.record(topics.STOCK),
            "status": cell.record(topics.STATUS),
            **{mau: cell.record(topics.mau_state(mau)) for mau in ("mau1", "mau2")},
        }

    def __getattr__(self, name):
        return self._heard[name][-1]

    def do(self, *commands):
        for command in commands:
            reply = self.cell.call(command)
            assert not reply.refusal, reply.message
        self.cell.run_for(0.5)

    def until(self, condition):
        deadline = self.cell.clock.now + 1500
        while not condition():
            assert self.cell.clock.now < deadline, (self.status, self.cell.log_lines)
            self.cell.run_for(1)

    def finish(self):
        self.until(lambda: not (self.book.open or self.stock.trips))
        assert [line for line, times in self.work().items() if times > 1] == []

    def work(self):
        return Counter(WORK.findall("\n".join(self.cell.log_lines)))

    def alerts(self):
        services = {"", *(command.service for command in COMMANDS)}
        assert all(a.remedy in services and "--" not in a.message for a in self.status.alerts)
        return {(alert.kind.value, alert.remedy, alert.target) for alert in self.status.alerts}

    def poses(self):
        cobot = self.cell.hosts["cobot1"]
        cobot.call_at(self.cell.clock.tick, cobot.logic.step)
        self.cell.run_for(0.01)
        maus = [(mau.x, mau.y, mau.heading) for mau in (self.mau1, self.mau2)]
        return cobot.logic.picker.arm.state, maus

    def impellers(self):
        """In the box, in the market, and on MAUs."""
        places = (self.stock.boxes, self.stock.markets, self.stock.parts)
        box, market, rest = (next(one for one in all_ if one.part == "impeller") for all_ in places)
        return box.quantity, market.quantity, rest.carried


@pytest.fixture
def shop(in_process):
    def start(plant, orders=None):
        return Shop(in_process(plant, orders, policy="fcfs", forecasts=False))

    return start


@pytest.fixture
def busy(shop):
    """The arm is in its third unit, mau1 brings impellers, and mau2 bolts."""
    busy = shop(pump_plant(impellers=8, bolts2=20), orders_csv(5))
    busy.until(lambda: busy.impellers()[2] and busy.mau1.place == "north-west")
    assert (busy.mau1.state, busy.mau2.state) == ("moving", "moving")
    return busy


@pytest.mark.parametrize("dead", [(), ("supervisor", "fleet")], ids=["all alive", "unsupervised"])
def test_a_halt_stops_the_arm_and_both_maus_and_a_resume_goes_on_from_there(busy, dead):
    for node in dead:
        busy.cell.kill(node, down_for=4)
    busy.do(Halt())
    poses, work = busy.poses(), busy.work()
    busy.cell.run_for(300)
    assert (busy.poses(), busy.work()) == (poses, work)
    assert busy.alerts() == {("halted", "start", "")}

    halted_at = busy.mau1.x
    states = busy.cell.record(topics.mau_state("mau1"))
    busy.do(Start())
    busy.until(lambda: busy.mau1.place == "north")
    assert min(state.x for state in states) == halted_at > 4
    busy.finish()
    assert (busy.book.units, busy.stock.deliveries, busy.alerts()) == (5, 2, set())
    assert sum(busy.impellers()) == 800 + 8 - 5


def test_a_halt_outlasts_the_restart_of_each_node_and_of_the_cell(busy):
    busy.do(Halt())
    work = busy.work()
    moves = busy.cell.record(topics.mau_state("mau1"))
    for node in ("scheduler", "mau1", "cobot1", "supervisor", "fleet"):
        busy.cell.kill(node, down_for=3 if node == "scheduler" else 0.5)
        busy.cell.run_for(20)
    busy.cell.stop()
    busy.cell.start().run_for(60)
    assert (busy.work(), {state.state.value for state in moves}) == (work, {"idle"})
    busy.do(Start())
    busy.finish()
    assert (busy.book.units, busy.stock.deliveries, busy.stock.faults) == (5, 2, ())


def test_a_mau_that_drives_home_is_halted_too(shop):
    idle = shop(pump_plant(impellers=5))
    idle.until(lambda: idle.stock.deliveries and not idle.stock.trips)
    idle.until(lambda: idle.mau1.state == "moving")
    idle.do(Halt())
    poses = idle.poses()
    idle.cell.run_for(60)
    assert idle.poses() == poses
    idle.do(Start())
    idle.until(lambda: idle.mau1.place == "mau1")


def test_a_mau_heeds_a_lane_that_was_closed_ahead_of_it_in_a_halt(busy):
    busy.do(Halt(), CloseLane(start="north", end="middle"))
    states = busy.cell.record(topics.mau_state("mau1"))
    busy.do(Start())
    busy.finish()
    places = [state.place for state in states]
    assert ("north" in places, "south" in places, busy.stock.deliveries) == (False, True, 2)


def test_a_mau_that_dies_in_an_aisle_is_cleared_and_the_other_does_its_work(busy):
    busy.cell.kill("mau1", down_for=math.inf)
    busy.until(lambda: ("node_lost", "disable_resource", "mau1") in busy.alerts())
    busy.do(DisableResource(id="mau1"))
    busy.cell.run_for(600)
    assert (busy.alerts(), busy.stock.faults) == ({("mau_to_clear", "clear_mau", "mau1")}, ())
    busy.do(ClearMau(id="mau1", steps=2))
    busy.finish()
    assert (busy.book.units, busy.alerts()) == (5, set())
    assert busy.impellers() == (40, 800 + 8 - 5 - 40, 0)


@pytest.mark.parametrize("cleared", [False, True])
def test_a_living_mau_stops_when_it_is_disabled_and_works_again(busy, cleared):
    busy.do(DisableResource(id="mau1"), DisableResource(id="mau2"))
    maus = busy.poses()[1]
    busy.cell.run_for(60)
    assert busy.poses()[1] == maus
    if cleared:
        busy.do(ClearMau(id="mau1"), ClearMau(id="mau2"))
        assert (busy.mau1.x, busy.mau1.y) == (4, 8.6)
    busy.do(EnableResource(id="mau1"), EnableResource(id="mau2"))
    busy.finish()
    assert (busy.alerts(), busy.impellers()) == (set(), (40, 800 + 8 - 5 - 40, 0))


def test_with_no_mau_left_an_order_larger_than_its_box_is_made_from_parts_fetched_by_hand(shop):
    bare = shop(pump_plant(impellers=3))
    bare.do(*(DisableResource(id=mau) for mau in ("mau1", "mau2")), ClearMau(id="mau1"))
    bare.do(SubmitOrder(id="o1", product="pump-1", quantity=5))
    bare.until(lambda: bare.book.order("o1").waiting_for)
    assert bare.alerts() == {("fetch_by_hand", "fetch_box", "impellers")}
    assert bare.cell.command("fetch", "impellers", "40").returncode == 0
    bare.finish()
    assert (bare.book.units, bare.impellers(), bare.alerts()) == (5, (38, 760, 0), set())


@pytest.mark.parametrize("fate", ["alive", "dead", "dead and counted"])
def test_the_task_of_a_disabled_cobot_goes_to_the_other_with_no_unit_doubled(shop, fate):
    plant = small_plant(cobot_time=6, cobots=[{"id": "cobot1"}, {"id": "cobot2"}])
    pair = shop(plant, orders_csv(5))
    pair.until(lambda: pair.book.order("o1").picked == 2)
    if fate == "dead and counted":
        pair.cell.kill("supervisor", down_for=0.5)
        pair.cell.run_for(7)
    if fate != "alive":
        pair.cell.kill("cobot1", down_for=math.inf)
    pair.do(DisableResource(id="cobot1", done=3 if fate == "dead and counted" else None))
    pair.until(lambda: not pair.book.open)
    by_cobot = Counter(line.split()[1] for line in pair.cell.log_lines if "Set down" in line)
    first = 3 if fate == "dead and counted" else 2
    assert (by_cobot, len(pair.work())) == ({"cobot1:": first, "cobot2:": 5 - first}, 5)
    assert (pair.book.units, pair.alerts()) == (5, set())


def test_a_cobot_that_comes_back_knows_of_the_unit_that_it_never_reported(shop):
    one = shop(small_plant(cobot_time=6), orders_csv(5, 1))
    one.until(lambda: one.book.order("o1").picked == 2)
    one.cell.kill("supervisor", down_for=0.5)
    one.cell.run_for(7)
    one.cell.kill("cobot1", down_for=30)
    one.do(DisableResource(id="cobot1"))
    one.until(lambda: one.book.order("o1").put_back)
    one.until(lambda: "cobot1" not in one.status.unavailable)
    assert one.alerts() == {("order_stuck", "enable_resource", "cobot1")}
    assert one.status.alerts[0].message.startswith("Orders o1, o2 cannot go on without cobot1")
    one.do(EnableResource(id="cobot1"))
    one.until(lambda: not one.book.open)
    assert (one.work().total(), len(one.work()), one.alerts()) == (6, 6, set())


def test_an_order_that_is_pinned_to_someone_who_was_sent_home_asks_to_be_unpinned(shop):
    pair = shop(small_plant(workers=2), orders_csv(2))
    pair.do(PinOrder(id="o1", resource="w2"), DisableResource(id="w2"))
    assert pair.alerts() == {("order_stuck", "pin_order", "o1")}
    assert "w2" not in "\n".join(pair.cell.log_lines)
    pair.do(PinOrder(id="o1", resource=""))
    pair.until(lambda: not pair.book.open)
    assert pair.alerts() == set()


def test_orders_of_15_and_16_with_14_impellers_in_the_cell_raise_an_alert(shop):
    plant = pump_plant(impellers=14)
    plant["floor"]["markets"][0]["stock"]["impeller"] = 0
    short = shop(plant, orders_csv(15, 16))
    short.cell.run_for(5)
    assert short.alerts() == {("parts_short", "restock", "impeller")}
    assert "17 more of impeller" in short.status.alerts[0].message


def test_parts_that_the_cell_has_but_cannot_bring_to_the_station_raise_an_alert(shop):
    """The benches have 90 and 42 bolts, and 25 pumps take 100. The cobot has 14 impellers."""
    apart = shop(pump_plant(impellers=14))
    apart.do(CountMarket(market="fasteners", part="bolt", quantity=0), Stop())
    apart.do(SubmitOrder(id="o1", product="pump-1", quantity=25))
    assert apart.alerts() == {("order_stuck", "restock", "bolt")}
    apart.do(Restock(market="fasteners", part="bolt", quantity=500))
    assert apart.alerts() == set()
    apart.do(CloseLane(start="middle", end="kitting"))
    for box, quantity in (("impellers", 11), ("small-casings", 6)):
        assert apart.alerts() == {("order_stuck", "fetch_box", box)}
        apart.do(FetchBox(box=box, quantity=quantity))


def test_trying_a_failed_trip_again_leaves_a_paused_cell_paused(shop):
    plant = pump_plant(impellers=5) | {"supervision": {"attempts": 1}}
    plant["floor"]["walls"] = [[[2.1, 6.0], [2.1, 7.0]]]
    walled = shop(plant)
    walled.until(lambda: len(walled.stock.faults) == 2)
    walled.do(Stop())
    assert walled.alerts() == {
        ("lane_blocked", "close_lane", "north-west to castings"),
        *(("trip_failed", "retry_trips", mau) for mau in ("mau1", "mau2")),
    }
    assert walled.cell.request("/api/maus/mau1/retry", {})[0] == 200
    assert ([trip.mau for trip in walled.stock.trips], walled.book.paused) == (["mau1"], True)
