"""Taking an edited plant into a running cell, and starting one without a device."""

import math
from collections import Counter
from functools import partial

import pytest

from campaign.invariants import WORK
from cell_bringup.reload.edits import read_edit
from cell_bringup.state_folder import PLANT_IN_USE, PLANT_SOURCE
from cell_model.commands.control import DisableResource, Halt, Start, Stop
from cell_model.commands.orders import HoldOrder, PinOrder, SubmitOrder
from cell_model.commands.plant import ReloadPlant
from cell_model.commands.supply import ClearMau, Restock
from cell_model.errors import InputError
from cell_model.files.plant_file import read_plant
from cell_model.state.replies import Reason, RefusedError
from cell_runtime import topics
from harness.live_cell import order_in, parts_in, tally
from harness.plants import (
    PUMP_PARTS,
    as_files,
    orders_csv,
    pump_plant,
    small_plant,
    tended_plant,
)

FAN = {"id": "fan", "cobot_time": 3, "assembly_time": 5}


@pytest.fixture
def start(in_process):
    return partial(in_process, policy="fcfs", forecasts=False)


def reload(cell, plant):
    cell.edit_plant(plant)
    return cell.call(ReloadPlant())


def with_fan(plant):
    return plant | {"products": [*plant["products"], FAN]}


def grown_pump_shop():
    """A third worker at the first bench, and a fan whose blades have a new bin of 4."""
    plant = pump_plant()
    plant["products"].append(FAN | {"cobot_time": 6, "kit_parts": {"blade": 2}})
    plant["workers"].append({"id": "w3"})
    floor = plant["floor"]
    floor["stations"][1]["worker"] = ["w1", "w3"]
    floor["markets"][0]["stock"]["blade"] = 50
    blades = {"id": "blades", "part": "blade", "station": "kitting", "market": "castings"}
    floor["boxes"].insert(0, blades | {"capacity": 20, "threshold": 2, "quantity": 4})
    return plant


def products_of(cell):
    """Return each different list of products that some node goes by."""
    nodes = (host for name, host in cell.hosts.items() if name != "clock")
    return {tuple(host.plant_file.plant.product) for host in nodes}


def assert_nothing_was_done_twice(cell):
    assert set(Counter(WORK.findall(cell.logs)).values()) == {1}


def test_a_reload_in_mid_pick_costs_no_second_and_the_new_product_can_be_ordered(start):
    cell = start(small_plant(), orders_csv(5))
    cell.run_until(3)
    assert cell.submit("early", 1, "fan") == 422

    cell.edit_plant(with_fan(small_plant(workers=2)))
    status, answer = cell.request("/api/plant/reload", {})
    assert status == 200
    assert answer["message"] == "The plant is reloaded. New products: fan. New workers: w2."
    assert [one["id"] for one in cell.request("/api/plant")[1]["products"]] == ["pump-1", "fan"]
    assert cell.submit("f", 2, "fan") == 201

    # 5 x 2 s and 5 x 4 s, and beside that 2 x 3 s after the first pick, and 2 x 5 s.
    state = cell.wait_all_ended()
    ends = {one["id"]: (one["worker"], one["ended_at"]) for one in state["orders"]}
    assert ends == {"o1": ("w1", pytest.approx(30)), "f": ("w2", pytest.approx(26))}
    assert {host.run for host in cell.hosts.values()} == {f"{name}-1" for name in cell.hosts}


@pytest.mark.parametrize(("seed", "noise"), [(0, 0.0), (1, 0.1), (2, 0.1)])
def test_new_boxes_and_a_new_worker_arrive_during_a_trip_without_an_alert(start, seed, noise):
    cell = start(pump_plant(), orders_csv(4), seed=seed, noise=noise, speed=5)
    cell.wait(lambda state: any(trip["done"] >= 2 for trip in state["trips"]), "a box on a MAU")
    statuses = cell.record(topics.STATUS)
    assert not reload(cell, grown_pump_shop()).refusal
    assert not cell.call(SubmitOrder(id="f", product="fan", quantity=3)).refusal
    cell.call(PinOrder(id="f", resource="w3"))
    assert not cell.call(Restock(id="d", market="castings", part="blade", quantity=6)).refusal

    state = cell.wait(lambda s: s["counts"]["done"] == 2 and not tally(s, "in_work"), "the end")
    assert order_in(state, "f")["worker"] == "w3"
    assert tally(state, "used") == {"small-casing": 4, "impeller": 4, "bolt": 16, "blade": 6}
    assert parts_in(state) == PUMP_PARTS | {"blade": 50 + 4 + 6}
    assert {(one.mode.value, one.unavailable, one.alerts) for one in statuses} == {
        ("running", (), ())
    }
    assert_nothing_was_done_twice(cell)


@pytest.mark.parametrize("command", [Stop, Halt])
def test_a_pause_and_a_halt_outlast_a_reload(start, command):
    cell = start(small_plant(), orders_csv(3, 1))
    cell.run_until(3)
    cell.call(command())
    reload(cell, with_fan(small_plant()))
    state = cell.let_pass(60)
    assert (state["paused"], state["halted"]) == (True, command is Halt)
    assert [one["picked"] for one in state["orders"]] == [1 if command is Halt else 3, 0]
    cell.call(Start())
    assert cell.wait_all_ended()["good"] == 4
    assert_nothing_was_done_twice(cell)


def test_a_holiday_sends_the_worker_home_at_once_and_its_removal_brings_them_back(start):
    plant = small_plant(timezone="UTC")
    cell = start(plant, orders_csv(1))
    assert reload(cell, plant | {"holidays": ["2027-01-04"]}).message.endswith("Changed: holidays.")
    state = cell.let_pass(20)
    assert (state["workers"][0]["away"], state["counts"]["done"]) == ("off_shift", 0)
    reload(cell, plant)
    assert cell.wait_order("o1", "done")["ended_at"] == pytest.approx(24)


def test_a_machine_finishes_its_unit_and_an_order_that_waits_takes_the_new_routing(start):
    def plant(seconds, *more):
        mill = {"id": "mill", "by": "cnc", "time": seconds}
        products = [{"id": "shaft", "routing": [mill]}, {"id": "pin", "routing": [mill, *more]}]
        return {"version": 1, "products": products, "machines": [{"id": "cnc"}]}

    cell = start(plant(20), "id,product,quantity\na,shaft,2\nb,pin,1\n")
    cell.run_until(15)
    assert not reload(cell, plant(10, {"id": "polish", "by": "cnc", "time": 7})).refusal
    ends = [one["ended_at"] for one in cell.wait_all_ended()["orders"]]
    assert ends == pytest.approx([20 + 10, 30 + 10 + 7])


def test_the_same_file_again_changes_nothing(start):
    cell = start(small_plant())
    first = reload(cell, with_fan(small_plant()))
    again = cell.call(ReloadPlant())
    assert (first.more, again.more) == ({"changed": True}, {"changed": False})
    assert again.revision == first.revision
    assert "Nothing has changed." in cell.command("reload").stdout


def test_a_node_that_slept_through_a_reload_is_shown_no_work_that_its_plant_cannot_explain(start):
    cell = start(small_plant(), orders_csv(1))
    cell.run_until(3)
    sleepers = [cell.freeze(name) for name in ("supervisor", "benches")]
    cell.done("w1", "o1")
    # Their last book has a task of a product that is gone, and the next has one that is new.
    assert not reload(cell, small_plant() | {"products": [FAN]}).refusal
    cell.submit("f", 1, "fan")
    cell.run_for(30)
    for node in sleepers:
        node.resume()
    assert cell.wait_order("f", "done")["picked"] == 1


def test_nodes_that_start_later_get_the_new_plant_even_from_an_old_file(start, tmp_path):
    cell = start(small_plant())
    reload(cell, with_fan(small_plant()))
    for name in ("cobot1", "benches"):
        cell.move(name, as_files(tmp_path / name, small_plant(), None)[0])
    cell.kill("supervisor")
    cell.submit("f", 1, "fan")
    cell.wait_order("f", "done")
    assert (products_of(cell), cell.state()["alerts"]) == ({("pump-1", "fan")}, [])
    assert "fan" in read_plant(tmp_path / "benches" / "plant.yaml").plant.product


def test_a_node_whose_file_has_other_devices_is_named_in_an_alert(start, tmp_path):
    cell = start(small_plant())
    other = small_plant() | {"cobots": [{"id": "cobot1"}, {"id": "cobot2"}]}
    cell.move("web", as_files(tmp_path / "other-host", other, None)[0])
    assert cell.wait_alert("node_lost")["subject"] == "web"
    assert "has other devices, lanes or lines than the cell's plant" in cell.logs


@pytest.mark.parametrize("stored", [False, True])
def test_a_crash_in_the_middle_leaves_every_node_with_one_plant(start, monkeypatch, stored):
    def crash(*_):
        raise SystemExit

    cell = start(small_plant(), orders_csv(3))
    cell.run_until(3)
    cell.edit_plant(with_fan(small_plant(workers=2)))
    with monkeypatch.context() as patch:
        if stored:
            patch.setattr(cell.node("scheduler"), "announce_plant", crash)
        else:
            patch.setattr("cell_runtime.storage.durable.put_in_place", crash)
        with pytest.raises(SystemExit):
            cell.call(ReloadPlant())
    cell.kill("scheduler")
    state = cell.wait_all_ended()
    assert products_of(cell) == {("pump-1", "fan") if stored else ("pump-1",)}
    assert (state["good"], len(state["workers"])) == (3, 2 if stored else 1)
    assert cell.call(ReloadPlant()).more == {"changed": not stored}


def test_a_file_with_a_mistake_or_a_disk_that_takes_nothing_changes_nothing(start, tmp_path):
    cell = start(small_plant())
    cell.edit_plant(small_plant(cobot_time="soon"))
    status, answer = cell.request("/api/plant/reload", {})
    assert (status, "plant.yaml:5: products[0].cobot_time" in answer["message"]) == (422, True)

    (cell.state_folder / f"{PLANT_IN_USE}.new").mkdir()
    assert "plant-in-use.yaml: cannot be used" in reload(cell, with_fan(small_plant())).message

    (tmp_path / "plant.yaml").unlink()
    refused = cell.command("reload")
    assert (refused.returncode, "plant.yaml: cannot be read" in refused.stderr) == (2, True)
    assert products_of(cell) == {("pump-1",)}


def edited(plant, path, value):
    """Return the plant with a value at a path such as "floor/boxes/0/part". None deletes it."""
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("/"))
    section = plant
    for key in parents:
        section = section[key]
    if value is None:
        del section[last]
    elif last == "+":
        section.append(value)
    else:
        section[last] = value
    return plant


def assert_refused(cell, plant, words):
    before = (cell.state_folder / PLANT_IN_USE).read_text(), cell.state()["revision"]
    reply = reload(cell, plant)
    assert (reply.refusal, words in reply.message) == (Reason.CONFLICT, True), reply.message
    assert ((cell.state_folder / PLANT_IN_USE).read_text(), reply.revision) == before


def test_an_edit_that_would_strand_an_order_is_refused_by_name(start):
    def plant():
        return with_fan(small_plant(workers=2))

    cell = start(plant(), "id,product,quantity\na,pump-1,1\nb,fan,1\n")
    cell.call(HoldOrder(id="b", held=True))
    cell.run_until(3)
    assert_refused(cell, small_plant(workers=2), "order 'b' needs the product 'fan'")
    assert_refused(cell, edited(plant(), "workers/0", None), "order 'a' needs the worker 'w1'")
    unskilled = [{"id": name, "skills": ["pump-1"]} for name in ("w1", "w2")]
    assert_refused(
        cell, edited(plant(), "workers", unskilled), "order 'b' could not be finished. Nobody has"
    )
    over = edited(plant(), "workers/0/shifts", ["past"])
    over["shifts"] = [{"id": "past", "start": "0s", "end": "1s"}]
    assert_refused(cell, over, "order 'a' could not be finished. No shift is left for w1")


def test_a_task_under_way_keeps_its_crew(start):
    cell = start(tended_plant(), orders_csv(2, product="valve"))
    cell.run_until(10)
    assert_refused(cell, tended_plant(fit="seal"), "the routing of 'valve' that it began with")
    by_cobot = edited(tended_plant(), "products/0/routing/1/by", "cobot1")
    assert_refused(cell, by_cobot, "has 'fit' under way, and needs its 'by' and 'tended_by'")


def test_parts_that_were_drawn_are_not_booked_again_by_an_edit(start):
    cell = start(pump_plant(), orders_csv(2))
    cell.wait_order("o1", "assembling", worker="w1", begun=1)
    more = edited(pump_plant(), "products/0/kit_parts/impeller", 2)
    assert_refused(cell, more, "order 'o1' has drawn parts for 'pick' at the station of 'cobot1'")
    swapped = edited(pump_plant(), "floor/stations/1/worker", "w2")
    swapped = edited(swapped, "floor/stations/2/worker", "w1")
    assert_refused(cell, swapped, "has drawn parts for 'assemble' at the station of 'w1'")
    cell.wait_order("o1", "done")
    assert not reload(cell, more).refusal
    assert tally(cell.let_pass(1), "used") == {"small-casing": 2, "impeller": 2, "bolt": 8}


@pytest.fixture(scope="module")
def pump_file(tmp_path_factory):
    return read_plant(as_files(tmp_path_factory.mktemp("pump"), pump_plant(), None)[0])


def read(folder, in_use, plant, *, has_world=False):
    (folder / PLANT_SOURCE).write_text(str(as_files(folder, plant, None)[0]))
    return read_edit(folder, in_use, has_world)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("floor/maus/0/speed", 1.2, r"\.yaml:\d+: floor.maus\[0\]: the MAU 'mau1' has changed"),
        ("floor/lanes/+", ["north", "south-west"], "lane between 'north' and 'south-west' is new"),
        ("floor/junctions/middle", [6.4, 5], "the junction 'middle' has changed"),
        ("floor/stations/0/dock", [8.0, 5], "the station 'kitting' has changed"),
        ("floor/boxes/0/type", "C", "the box 'small-casings' has changed"),
        ("floor/boxes/0/id", "casings", r"floor.boxes: the box 'small-casings' is gone"),
        ("floor", None, r"^[^\n]*the floor is gone"),
        ("supply", {"method": "sampling"}, "the supply planner's method has changed"),
        ("simulation/seed", 7, "'seed' of the simulation has changed"),
    ],
)
def test_an_edit_that_needs_a_restart_is_refused_by_name(tmp_path, pump_file, path, value, words):
    with pytest.raises(RefusedError, match=f"{words}, which needs a restart. Undo that, or stop"):
        read(tmp_path, pump_file, edited(pump_plant(), path, value))


def test_a_new_device_is_refused_over_http(start):
    cell = start(small_plant())
    cell.edit_plant(edited(small_plant(), "cobots/+", {"id": "cobot2"}))
    status, answer = cell.request("/api/plant/reload", {})
    assert (status, "the cobot 'cobot2' is new, which needs" in answer["message"]) == (409, True)


def test_gazebo_takes_a_worker_at_a_bench_that_it_has_but_no_new_box(tmp_path, pump_file):
    shared = edited(pump_plant(), "floor/stations/1/worker", ["w1", "w3"])
    edit = read(tmp_path, pump_file, edited(shared, "workers/+", {"id": "w3"}), has_world=True)
    assert edit.summary.startswith(
        "The plant is reloaded. New workers: w3. Changed stations: bench1."
    )
    moved = edited(pump_plant(), "floor/boxes/3/at", [9.2, 6.3])
    with pytest.raises(RefusedError, match="box 'bolts1' has changed, and the world of Gazebo"):
        read(tmp_path, pump_file, moved, has_world=True)


def test_a_bin_out_of_reach_is_a_mistake_in_the_file(tmp_path, pump_file):
    with pytest.raises(InputError, match=r"floor.boxes\[0\].at"):
        read(tmp_path, pump_file, edited(pump_plant(), "floor/boxes/0/at", [7.5, 5]))


def test_an_edited_starting_quantity_is_said_to_have_no_effect(tmp_path, pump_file):
    plant = edited(pump_plant(bolts1=10), "floor/markets/1/stock/bolt", 9000)
    assert read(tmp_path, pump_file, plant).summary.splitlines() == [
        "The plant is reloaded. No value that the cell goes by has changed.",
        (
            "Note: a starting quantity does not change the stock. Count or restock instead: "
            "box bolts1, bolt in fasteners."
        ),
    ]


def test_the_id_of_an_earlier_box_cannot_come_back_with_another_part(start):
    cell = start(grown_pump_shop())
    cell.stop()
    cell.edit_plant(pump_plant())
    cell.start()
    vanes = edited(grown_pump_shop(), "floor/boxes/0/part", "vane")
    vanes = edited(vanes, "floor/markets/0/stock/vane", 50)
    vanes = edited(vanes, "products/2/kit_parts", {"vane": 2})
    assert_refused(cell, vanes, "an earlier box 'blades' holds 'blade'. Give this one a new id.")


def test_a_cell_starts_without_a_dead_mau_that_is_out_of_service_and_then_without_its_entry(start):
    cell = start(pump_plant(), orders_csv(4))
    state = cell.wait(lambda s: tally(s, "carried"), "a box on a MAU")
    dead = state["trips"][0]["mau"]
    cell.kill(dead, down_for=math.inf)
    cell.call(DisableResource(id=dead))
    cell.stop()
    cell.start()
    cell.kill(dead, down_for=math.inf)
    assert cell.prepared.notes == (
        (
            f"{dead} is out of service, and the cell runs without it. "
            f"'cell resource enable {dead}' brings it back."
        ),
    )
    began = cell.clock.wall
    assert not [one for one in cell.wait_ready().state()["alerts"] if one["kind"] == "node_lost"]
    assert cell.clock.wall - began < 5

    assert not cell.call(ClearMau(id=dead)).refusal
    cell.stop()
    without = pump_plant()
    floor = without["floor"]
    floor["maus"] = [mau for mau in floor["maus"] if mau["id"] != dead]
    floor["lanes"][0].remove(dead)
    cell.edit_plant(without)
    assert cell.start().prepared.notes == ()
    state = cell.wait_all_ended()
    assert (state["good"], state["disabled"], parts_in(state)) == (4, [], PUMP_PARTS)
