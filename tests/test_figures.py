"""The figures that a plant goes by, against values worked out by hand."""

import json
import math

import pytest
import yaml

from cell_model.commands.supply import FetchBox, Restock
from cell_model.commands.workers import BookScrap, ForgetWorker
from harness.command_line import call_cell
from harness.plants import as_files, orders_csv, pump_plant, small_plant

QUICK = {"policy": "fcfs", "forecasts": False}

TWO_SHIFTS = small_plant(cobot_time=20, assembly_time=150) | {
    "shifts": [
        {"id": "early", "start": "06:00", "end": "14:00"},
        {"id": "late", "start": "14:00", "end": "22:00"},
    ],
    "workers": [{"id": "w1", "shifts": ["early"]}, {"id": "w2", "shifts": ["late"]}],
}


def output_of(*arguments):
    run = call_cell(*arguments)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout) if "--json" in arguments else run.stdout


def simulate(folder, plant, orders, *options):
    plant, orders = as_files(folder, plant, orders)
    return output_of("simulate", plant, "--orders", orders, *options)


def replay(cell, *options):
    return json.loads(cell.replay("--json", *options))


def seconds_of(report, resource):
    spent = next(one["seconds"] for one in report["resources"] if one["id"] == resource)
    return {activity: round(seconds) for activity, seconds in spent.items() if seconds}


def flow_line(slowest, **sections):
    """Each operation takes 10 s a unit, and the slowest 13 s."""
    crews = {"kit": "cobot1", "build": "w1", "test": "tester", "pack": "w2"}
    routing = [{"id": n, "by": by, "time": 13 if by == slowest else 10} for n, by in crews.items()]
    products = [{"id": "pump-1", "transfer_batch": 2, "routing": routing}]
    return small_plant(workers=2, machines=[{"id": "tester"}], products=products, **sections)


@pytest.mark.parametrize("slowest", ["cobot1", "w1", "tester", "w2"])
@pytest.mark.parametrize(
    ("sections", "options"),
    [({}, ()), ({"buffer": 1}, ()), ({}, ("--duration", "5m"))],
    ids=["whole", "small buffers", "cut short"],
)
def test_the_report_names_the_slowest_resource_of_a_line(tmp_path, slowest, sections, options):
    plant, orders = flow_line(slowest, **sections), orders_csv(20, 20)
    text = simulate(tmp_path, plant, orders, "--policy", "fcfs", *options)
    assert f"Bottleneck: {slowest} for" in text


@pytest.mark.parametrize(("speed", "bottleneck"), [(0.1, "the supply of parts"), (2.0, "cobot1")])
def test_the_report_names_supply_if_the_maus_are_too_slow(tmp_path, speed, bottleneck):
    plant = pump_plant()
    plant["products"][0]["assembly_time"] = 4
    for mau in plant["floor"]["maus"]:
        mau["speed"] = speed
    report = tmp_path / "report.html"
    simulate(tmp_path, plant, orders_csv(*[5] * 20), "--policy", "fcfs", "--report", report)
    assert f"The bottleneck is {bottleneck}" in report.read_text()


def test_the_page_a_replay_and_the_twin_give_the_same_figures(tmp_path, in_process):
    plant, orders = flow_line("tester"), orders_csv(6, 4)
    cell = in_process(plant, orders, **QUICK)
    live = cell.let_pass(200)["figures"]
    options = ("--policy", "fcfs", "--json")
    twin = simulate(tmp_path / "twin", plant, orders, *options)["figures"]
    # Four operations of the first batch, and four more batches at the tester.
    assert twin["span"] == 2 * (10 + 10 + 13 + 10) + 4 * 2 * 13
    assert (twin["units"], twin["bottleneck"]) == (10, "tester")
    assert replay(cell, "--until", "200")["figures"] == live
    assert replay(cell, "--until", str(twin["span"]))["figures"] == twin


def test_the_page_has_only_the_last_hour(in_process):
    plant = small_plant(cobot_time=1, assembly_time=1500)
    cell = in_process(plant, orders_csv(1, 2), speed=1000, **QUICK)
    figures = cell.let_pass(6000)["figures"]
    # o1 ended at 1,501 s, and o2 at 4,501 s.
    assert (figures["span"], figures["units"], figures["orders"]) == (3600, 2, 1)
    assert figures["worker_use"] == pytest.approx((4501 - 2400) / 3600, abs=1e-3)


def test_nobody_counts_while_off_shift_in_a_report_or_a_study(tmp_path):
    # w1 waits 200 s for the first kit, and w2 never comes.
    use = 1 - 200 / (6 * 3600)
    report = simulate(tmp_path, TWO_SHIFTS, orders_csv(*[10] * 15), "--duration", "6h", "--json")
    assert report["figures"]["worker_use"] == pytest.approx(use, abs=1e-4)
    study = {"plant": "plant.yaml", "orders": "orders.csv", "duration": "6h", "replications": 1}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    options = ("--jobs", "1", "--out", tmp_path / "out", "--json")
    (set_up,) = output_of("study", tmp_path / "study.yaml", *options)["set_ups"]
    assert set_up["measures"]["worker_use"]["mean"] == pytest.approx(use, abs=1e-4)
    assert set_up["runs"][0]["figures"] == report["figures"]
    assert set_up["bottleneck"] == "w1"


def test_a_replay_reaches_past_a_stall_at_the_end(in_process):
    orders = "id,product,quantity,due\no1,pump-1,1,100\n"
    cell = in_process(small_plant(), orders, workers="manual", **QUICK)
    cell.let_pass(300)
    for options, end in (((), 300), (("--until", "200"), 200)):
        report = replay(cell, *options)
        assert (report["makespan"], report["late"], report["lateness"]) == (end, 1, end - 100)


def test_a_dead_cobot_and_downtime_are_not_counted_as_work(in_process):
    cell = in_process(small_plant(cobot_time=10), orders_csv(5), speed=1, **QUICK)
    cell.run_until(20.5)
    cell.kill("cobot1", down_for=math.inf)
    cell.run_until(60)
    cell.restart(off_for=1000).wait_order("o1", "done")
    spent = seconds_of(replay(cell), "cobot1")
    assert spent["unavailable"] == pytest.approx(40, abs=1)
    assert spent["cell_off"] == pytest.approx(1000, abs=1)
    assert spent["picking"] == pytest.approx(50, abs=1)


def test_a_cobot_that_hangs_is_not_counted_as_working(in_process):
    cell = in_process(small_plant(cobot_time=10), orders_csv(5), **QUICK)
    cell.run_until(20.5)
    frozen = cell.freeze("cobot1")
    cell.run_until(80.5)
    frozen.resume()
    cell.wait_order("o1", "done")
    spent = seconds_of(replay(cell), "cobot1")
    # Once it wakes, the simulated arm reports the last three units as finished.
    assert (spent["picking"], spent["stalled"]) == pytest.approx((50, 60 - 30), abs=1)


def test_a_wait_for_parts_is_not_counted_as_work(in_process):
    plant = pump_plant(impellers=2)
    cell = in_process(plant, orders_csv(4), **QUICK)
    cell.wait_order("o1", "done")
    pick = json.loads(cell.command("order", "record", "o1", "--json").stdout)["work"][0]
    (delivered,) = (one["time"] for one in pick["deliveries"] if one["box"] == "impellers")
    unit = plant["products"][0]["cobot_time"]
    spent = seconds_of(replay(cell), "cobot1")
    assert spent["picking"] == pytest.approx(4 * unit, abs=1)
    assert spent["waiting_for_parts"] == pytest.approx(delivered - 2 * unit, abs=1)


def test_a_record_names_who_made_a_batch_and_from_what_until_they_are_forgotten(in_process):
    plant = pump_plant(bolts1=90)
    plant["floor"]["markets"][1]["stock"]["bolt"] = 0
    cell = in_process(plant, **QUICK)
    cell.call(Restock(id="DN-4711", market="fasteners", part="bolt", quantity=30))
    cell.call(FetchBox(box="bolts1", quantity=20))
    cell.run_for(1)
    cell.submit("o1", 3)
    cell.wait_order("o1", "assembling", worker="w1")
    cell.call(BookScrap(worker="w1", task="o1/assemble/1", reason="=Dent"))
    cell.wait_order("o1", "done")

    def record():
        return cell.request("/api/orders/o1/record")[1]

    work = [(one["operation"], one["batch"], one["units"]) for one in record()["work"]]
    assert work == [("pick", 1, 3), ("assemble", 1, 3), ("pick", 2, 1), ("assemble", 2, 1)]
    assert [(one["units"], one["reason"]) for one in record()["rejects"]] == [(1, "=Dent")]
    assembly = record()["work"][1]
    (delivery,) = assembly["deliveries"]
    assert assembly["by"] == ["w1"]
    assert (delivery["quantity"], delivery["mau"], delivery["restockings"]) == (
        20,
        None,
        ["DN-4711"],
    )
    assert "DN-4711" in cell.command("order", "record", "o1").stdout

    assert not cell.call(ForgetWorker(worker="w1")).refusal
    assert (record()["work"][1]["by"], record()["work"][1]["deliveries"]) == ([""], [])
    assert "w1" not in json.dumps(record())
    figures = cell.let_pass(20)["figures"]
    assert [one["share"] for one in figures["use"] if one["id"] == "w1"] == [0]
    assert (figures["units"], figures["scrap"]) == (3, 1)
    assert b"w1" not in (cell.state_folder / "scheduler.sqlite").read_bytes()
