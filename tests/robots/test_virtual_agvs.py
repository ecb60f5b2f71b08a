"""The cell's real processes, a real Mosquitto, and Siemens' virtual AGVs."""

import pytest

from harness.live_cell import box_in, parts_in, tally, wait_until
from harness.mqtt import Mosquitto, VirtualAgv, agv_plant
from harness.plants import PUMP_ORDERS, PUMP_PARTS, orders_csv
from harness.shifts import finish_all_orders

SPEED = 20
SWAP = [("pick", "castings"), ("drop", "kitting"), ("pick", "kitting"), ("drop", "castings")]


def start_agvs(programs, folder, plant, **options):
    maus = [mau for mau in plant["floor"]["maus"] if "vda5050" in mau]
    return [programs(VirtualAgv(folder, mau, SPEED, **options)) for mau in maus]


def at_rest(state):
    return not state["trips"] and all(mau["place"] == mau["id"] for mau in state["maus"])


@pytest.mark.parametrize("named", [("mau1", "mau2"), ("mau1",)], ids=["two", "mixed"])
def test_agvs_supply_the_pump_shop_to_the_end_of_its_orders(programs, start_cell, tmp_path, named):
    plant = agv_plant(programs(Mosquitto(tmp_path)).url, named)
    agvs = start_agvs(programs, tmp_path, plant)
    cell = start_cell(plant, PUMP_ORDERS, speed=SPEED)
    finish_all_orders(cell, orders=8, deliveries=3)
    state = cell.wait(at_rest, "the MAUs to be home")
    handled = [len(agv.handled) for agv in agvs]
    assert all(handled)
    assert (sum(handled) == 4 * state["deliveries"]) == (len(agvs) == 2)


def test_an_agv_beside_a_kinematic_mau_works_over_tls_with_a_login(
    programs, start_cell, tmp_path, monkeypatch
):
    password = "sésame ouvre-toi"
    broker = programs(Mosquitto(tmp_path, login=("cell", password)))
    plant = agv_plant(broker.url, ["mau1"], impellers=2, bolts2=5)
    plant["floor"]["maus"][0]["vda5050"] |= {"username": "cell", "ca_file": str(broker.certificate)}
    tls = {"ca": broker.certificate.read_text()}
    login = {"username": "cell", "password": password, "tlsOptions": tls}
    (agv,) = start_agvs(programs, tmp_path, plant, transport=login)
    monkeypatch.setenv("CELL_MQTT_PASSWORD", password)
    cell = start_cell(plant, orders_csv(3), speed=SPEED)
    finish_all_orders(cell, orders=1, deliveries=1)
    state = cell.wait(at_rest, "the MAUs to be home")
    assert (agv.handled, box_in(state, "bolts2")["quantity"] > 100) == (SWAP, True)
    stored = [path.read_bytes() for path in cell.state_folder.rglob("*") if path.is_file()]
    assert not any(password.encode() in content for content in stored)


def test_a_charge_a_halt_a_failed_pick_and_a_kill_of_each_side_lose_no_box(
    programs, start_cell, tmp_path
):
    broker = programs(Mosquitto(tmp_path))
    plant = agv_plant(broker.url, impellers=5, bolts2=160)
    del plant["floor"]["maus"][1]
    plant["floor"]["lanes"][0].remove("mau2")
    plant["floor"]["maus"][0]["battery"] = {"runtime": 3600, "charge_time": 72, "top_up": 0.2}
    battery = {"initialBatteryCharge": 5, "fullBatteryChargeTime": 0.02}
    (agv,) = start_agvs(programs, tmp_path, plant, failPicks=1, adapter=battery)
    cell = start_cell(plant, speed=SPEED)

    def wait(condition, what):
        def without_a_question(state):
            assert {alert["kind"] for alert in state["alerts"]} <= {"node_lost", "halted"}
            return condition(state)

        return cell.wait(without_a_question, what)

    state = wait(lambda state: state["maus"][0]["y"] < 8.5, "the start of the trip")
    assert state["maus"][0]["battery"] >= 0.5
    cell.request("/api/halt", {})
    stood = cell.let_pass(2 * SPEED)["maus"][0]
    assert cell.let_pass(SPEED)["maus"][0] == stood
    cell.request("/api/start", {})
    wait_until(lambda: agv.handled, "the pick")
    broker.kill()
    broker.start()
    wait(lambda state: tally(state, "carried") and state["maus"][0]["x"] > 3, "the way out")
    # By now it may be anywhere up to the end of its drop.
    agv.kill()
    assert "CONNECTIONBROKEN" in cell.wait_alert("node_lost")["message"]
    agv.start()
    driver = cell.node("mau1")
    wait_until(lambda: len(agv.handled) >= 2, "the drop")
    driver.kill()
    state = wait(lambda state: state["deliveries"] and at_rest(state), "the trip's end")
    assert (agv.handled, state["deliveries"], tally(state, "carried")) == (SWAP, 1, {})
    assert box_in(state, "impellers")["quantity"] == 40
    assert parts_in(state) == PUMP_PARTS | {"impeller": 805, "bolt": 5250}
