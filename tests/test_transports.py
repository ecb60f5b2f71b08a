"""Batches, finished goods and other loads on MAUs: in the twin, and on the nodes' logic."""

import json
from itertools import pairwise

import pytest
import yaml

from harness.command_line import call_cell
from harness.live_cell import forecast_in
from harness.plants import VALVES, pump_plant, valves_apart

ORDER = "id,product,quantity\nA,plate,6\n"


def two_areas(**floor):
    """A saw and a bench that are 10 m apart, with a store beyond."""
    places = {"saw": 3, "bench": 13, "store": 17}
    return {
        "version": 1,
        "workers": [{"id": "w1"}],
        "machines": [{"id": "m1"}],
        "products": [
            {
                "id": "plate",
                "transfer_batch": 2,
                "routing": [
                    {"id": "cut", "by": "m1", "time": 30},
                    {"id": "file", "by": "worker", "time": 10},
                ],
            }
        ],
        "floor": {
            "size": [20, 8],
            "stations": [
                {"id": "saw", "machine": "m1", "at": [3, 6.5], "dock": [3, 5]},
                {"id": "bench", "worker": "w1", "at": [13, 6.5], "dock": [13, 5]},
            ],
            "markets": [{"id": "store", "at": [17, 6.5], "dock": [17, 5], "stock": {}}],
            "maus": [{"id": "mau1", "home": [3, 1.5]}, {"id": "mau2", "home": [13, 1.5]}],
            "junctions": {f"by-{name}": [x, 3] for name, x in places.items()},
            "lanes": [
                [f"by-{name}" for name in places],
                ["mau1", "by-saw", "saw"],
                ["mau2", "by-bench", "bench"],
                ["by-store", "store"],
            ],
            "areas": [["saw"], ["bench"]],
            "finished_goods": "store",
        }
        | floor,
    }


def run(tmp_path, plant, *words, orders=ORDER):
    (tmp_path / "twin.yaml").write_text(yaml.safe_dump(plant))
    (tmp_path / "twin.csv").write_text(orders)
    return call_cell(*words, tmp_path / "twin.yaml", "--orders", tmp_path / "twin.csv")


def simulate(tmp_path, plant, *words, orders=ORDER):
    return json.loads(run(tmp_path, plant, "simulate", "--json", *words, orders=orders).stdout)


def waits(result):
    """The seconds between each batch's two operations."""
    cuts, files = (
        [r for r in result["operations"] if r["operation"] == o] for o in ("cut", "file")
    )
    return [file["start"] - cut["end"] for cut, file in zip(cuts, files, strict=True)]


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
def test_each_batch_waits_for_its_mau_and_ends_in_the_store(tmp_path, policy):
    result = simulate(tmp_path, two_areas(), "--policy", policy)
    assert (result["supply"]["transports"], result["supply"]["stored"]) == (6, 6)
    # 14 m at 0.8 m/s, a loading and an unloading.
    assert min(waits(result)) > 14 / 0.8 + 2 * 3
    assert waits(simulate(tmp_path, two_areas(areas=[]))) == [0, 0, 0]


def test_the_schedule_allows_for_the_trips(tmp_path):
    plan = json.loads(run(tmp_path, two_areas(), "plan", "schedule", "--json").stdout)
    assert waits(plan)[0] == pytest.approx(waits(simulate(tmp_path, two_areas()))[0], rel=0.25)


@pytest.mark.parametrize("policy", ["lookahead", "fcfs"])
@pytest.mark.parametrize(("filing", "far"), [(10, False), (200, True)])
def test_a_batch_goes_to_a_bench_far_off_only_if_the_near_one_is_busy(
    tmp_path, policy, filing, far
):
    plant = two_areas(areas=[["saw", "near"], ["bench"]], finished_goods=None)
    plant["workers"].append({"id": "w2"})
    plant["floor"]["stations"].append({"id": "near", "worker": "w2", "at": [5, 6.5]})
    plant["products"][0]["routing"][1]["time"] = filing
    result = simulate(tmp_path, plant, "--policy", policy)
    by_w1 = sum(row["by"] == ["w1"] for row in result["operations"])
    assert (by_w1 > 0, result["supply"]["transports"]) == (far, by_w1)


def test_the_valve_shop_runs_with_its_tester_apart(tmp_path, in_process):
    orders = (VALVES / "short-orders.csv").read_text()
    units = sum(int(line.split(",")[2]) for line in orders.split()[1:])
    twin = simulate(tmp_path, valves_apart(), orders=orders)
    assert (twin["supply"]["stored"], twin["supply"]["transports"]) == (units, 3 * 3)

    cell = in_process(valves_apart(), orders)
    state = cell.wait(lambda state: state["stored"] == units, "the finished goods")
    assert (state["counts"]["done"], state["alerts"]) == (3, [])
    replay = json.loads(cell.command("replay", cell.state_folder, "--json").stdout)
    assert (replay["supply"]["stored"], replay["supply"]["transports"]) == (units, 3 * 3)


def transport_in(state, name):
    return next((one for one in state["transports"] if one["id"] == name), {"state": None})


def wait_transport(cell, name, wanted):
    state = cell.wait(lambda s: transport_in(s, name)["state"] == wanted, f"{name} {wanted}")
    return transport_in(state, name)


@pytest.mark.parametrize("victim", ["scheduler", "fleet", "supervisor", "mau1"])
def test_a_node_killed_with_a_batch_under_way_loses_none_and_carries_none_twice(in_process, victim):
    cell = in_process(two_areas(), ORDER)
    wait_transport(cell, "batch-1", "aboard")
    cell.let_pass(5)
    cell.node(victim).kill()
    cell.wait_order("A", "done")
    state = cell.wait(lambda state: state["stored"] >= 6 and not state["trips"], "the store")
    assert [one["state"] for one in state["transports"]] == ["delivered"] * 6
    assert (state["stored"], state["alerts"]) == (6, [])


def test_with_no_mau_in_service_a_batch_is_carried_by_hand(in_process):
    cell = in_process(two_areas(), "id,product,quantity\nA,plate,2\n")
    for mau in ("mau1", "mau2"):
        assert cell.command("resource", "disable", mau).returncode == 0
    alert = cell.wait_alert("carry_by_hand")
    assert "order A, batch 1 from saw to bench: no MAU is in service" in alert["message"]
    reason = forecast_in(cell.let_pass(200), "A")["reason"]
    assert reason == "No MAU carries a batch to bench: no MAU is in service. Carry it by hand."
    assert cell.request("/api/transports/batch-1/cancel", {})[0] == 409
    assert [cell.request("/api/transports/batch-1/confirm", {})[0] for _ in range(2)] == [200, 200]
    cell.wait_order("A", "done")


def test_the_load_on_a_mau_that_is_cleared_is_fetched_again_by_another(in_process):
    cell = in_process(two_areas(), "id,product,quantity\nA,plate,2\n")
    cell.wait(lambda state: transport_in(state, "batch-1").get("mau") == "mau1", "the loading")
    assert "to file once a MAU has brought it" in forecast_in(cell.let_pass(1), "A")["reason"]
    assert cell.command("resource", "disable", "mau1").returncode == 0
    assert "it is on mau1" in cell.wait_alert("carry_by_hand")["message"]
    assert "belongs at saw" in cell.command("resource", "clear", "mau1").stdout
    assert wait_transport(cell, "batch-1", "delivered")["mau"] == "mau2"
    cell.wait(lambda state: state["stored"] == 2, "the store")


def test_a_cancelled_orders_batch_is_not_fetched(in_process):
    cell = in_process(two_areas(), ORDER)
    wait_transport(cell, "batch-1", "waiting")
    assert cell.command("order", "cancel", "A").returncode == 0
    state = cell.let_pass(200)
    assert ([one["state"] for one in state["transports"]], state["trips"]) == (["cancelled"], [])


def test_rework_is_carried_back_and_a_done_is_taken_back_only_until_its_batch_leaves(in_process):
    cell = in_process(two_areas(), "id,product,quantity\nA,plate,2\n", workers="manual")

    def finish(batch):
        task = f"A/file/{batch}"
        cell.wait(lambda state: state["workers"][0]["task"] == task, task)
        assert cell.request("/api/workers/w1/done", {"order": "A", "task": task})[0] == 200

    cell.wait(lambda state: state["workers"][0]["task"], "the first batch")
    rework = {"task": "A/file/1", "units": 1, "back_to": "cut"}
    assert cell.request("/api/workers/w1/scrap", rework)[0] == 200
    finish(1)
    assert cell.request("/api/workers/w1/undo", {})[0] == 200
    finish(1)
    cell.wait(lambda state: state["stored"] == 1, "the first unit")
    finish(2)
    cell.wait(lambda s: any(t["goods"] and t["state"] == "aboard" for t in s["transports"]), "it")
    assert cell.request("/api/workers/w1/undo", {})[0] == 409
    state = cell.wait(lambda state: not state["trips"], "the last trip")
    ways = [(t["start"], t["end"]) for t in state["transports"] if t["state"] == "delivered"]
    assert (state["stored"], ways.count(("bench", "saw")), len(ways)) == (2, 1, 5)


def test_any_program_can_have_a_load_carried_once(in_process):
    cell = in_process()
    wrench = {"id": "t1", "start": "bench1", "end": "bench2", "load": "wrench"}
    assert [cell.request("/api/transports", wrench)[0] for _ in range(2)] == [200, 200]
    assert cell.command("transport", "request", "castings", "kitting", "--id", "t2").returncode == 0
    assert "wrench" in cell.command("status").stdout
    assert cell.command("transport", "cancel", "t2").returncode == 0
    wait_transport(cell, "t1", "aboard")
    assert [cell.request(f"/api/transports/t1/{w}", {})[0] for w in ("cancel", "confirm")] == [
        409
    ] * 2
    wait_transport(cell, "t1", "delivered")
    assert "delivered" in cell.request("/api/transports", wrench)[1]["message"]
    assert cell.let_pass(60)["trips"] == []

    for change, status, words in (
        ({"end": "kitting"}, 409, "new id"),
        ({"id": "t3", "end": "bench"}, 404, "bench1"),
        ({"id": "t3", "end": "bench1"}, 422, "another dock"),
        ({"id": "batch-9"}, 422, "the cell's own"),
    ):
        answer = cell.request("/api/transports", wrench | change)
        assert (answer[0], words in answer[1]["message"]) == (status, True)


def test_one_mau_shares_its_time_between_boxes_and_transports(in_process):
    plant = pump_plant(impellers=5, bolts1=20, bolts2=20, **{"small-casings": 2})
    plant["floor"]["junctions"]["mau2"] = plant["floor"]["maus"].pop()["home"]
    cell = in_process(plant)
    for n, (start, end) in enumerate(pairwise(["bench1", "bench2"] * 4)):
        assert (
            cell.request("/api/transports", {"id": f"t{n}", "start": start, "end": end})[0] == 200
        )
    state = cell.wait(lambda state: transport_in(state, "t0")["state"] == "delivered", "a load")
    assert 0 < state["deliveries"] < 4
    cell.wait(lambda state: state["deliveries"] == 4, "the boxes")
    wait_transport(cell, "t6", "delivered")


@pytest.mark.parametrize(
    ("floor", "words"),
    [
        ({"areas": [["saw"]]}, "no area has 'bench'"),
        ({"areas": [["saw"], ["bensh"]]}, "Did you mean 'bench'"),
        ({"areas": [["saw", "bench"], ["bench"]]}, "A station is in one area"),
        ({"finished_goods": "saw"}, "there is no market 'saw'"),
        ({"maus": [], "lanes": []}, "nothing carries the batches"),
        ({"lanes": [["mau1", "by-saw", "saw"], ["mau2", "by-bench", "bench"]]}, "no lanes lead"),
    ],
)
def test_areas_that_cannot_work_are_refused_by_name(tmp_path, floor, words):
    refused = run(tmp_path, two_areas(**floor), "check")
    assert (refused.returncode, words in refused.stderr) == (2, True)
