"""The API and the commands of a cell with routings."""

import csv
import json

import pytest
from prometheus_client.parser import text_string_to_metric_families

from harness.live_cell import order_in
from harness.plants import orders_csv, routed_plant, small_plant, tended_plant

VALVES = orders_csv(4, product="valve")


def test_done_ends_the_task_that_it_names_and_a_repeat_ends_nothing(in_process):
    cell = in_process(tended_plant(tended_by="cobot"), VALVES, workers="manual", policy="fcfs")
    state = cell.let_pass(5)
    assert order_in(state, "o1")["state"] == "in_progress"
    first = state["workers"][0]["task"]
    for _ in range(2):
        assert cell.request("/api/workers/w1/done", {"order": "o1", "task": first})[0] == 200
        state = cell.let_pass(5)
        assert [
            task["id"] for task in state["tasks"] if task["finished"] and "w1" in task["by"]
        ] == [first]
        assert state["workers"][0]["task"] not in (None, first)
    assert cell.request("/api/workers/w1/done", {"order": "o1", "task": "none"})[0] == 409
    assert {task["operation"] for task in state["planned"]} == {"mill", "fit", "fasten"}
    assert first not in [task["id"] for task in state["planned"]]

    families = text_string_to_metric_families(cell.page("/metrics"))
    samples = {(s.name, *s.labels.values()): s.value for one in families for s in one.samples}
    assert samples["cell_device_state", "cnc", "working"] == 1
    assert (samples["cell_orders_open", "in_progress"], samples["cell_tasks",]) == (1, 2)


def test_a_workers_view_has_no_more_of_a_colleague_than_the_name(in_process):
    cell = in_process(routed_plant(), VALVES, policy="fcfs")
    state = cell.wait(lambda state: any(task["earlier"] for task in state["tasks"]), "a hand-over")
    (taken,) = (task for task in state["tasks"] if task["earlier"])
    before = taken["earlier"][0]["worker"]
    view = cell.request(f"/api/workers/{taken['by'][0]}/state")[1]
    assert view["task"].pop("handed_over")["worker"] == before
    assert f'"{before}"' not in json.dumps(view)


def test_the_terminal_and_the_history_follow_an_order_by_operation(in_process):
    cell = in_process(tended_plant(tended_by="cobot"), VALVES, policy="fcfs")
    cell.let_pass(65)
    listed = cell.command("order", "list").stdout
    assert "o1, of 4: mill 2 (+2 in work), fit 0 (+2 in work), fasten 0" in listed
    status = [line.split() for line in cell.command("status").stdout.splitlines()]
    assert ["cnc", "working", "o1/mill/2", "0", "of", "2"] in [words[:6] for words in status]
    assert json.loads(cell.command("status", "--json").stdout)["devices"][1]["state"] == "working"

    cell.wait_order("o1", "done")
    said = [line.strip() for line in cell.output.splitlines() if line.startswith("  o1")]
    assert said == [
        "o1 has begun: 4 of valve, in 2 batches",
        "o1 has passed mill",
        "o1 has 2 of 4 done",
        "o1 has passed fit",
        "o1 is done at 0:33:40 [1 of 1]",
    ]
    (entry,) = csv.DictReader(cell.page("/api/history/export").splitlines())
    assert (entry["batches"], entry["work_s"]) == ("2", "")
    assert entry["done_by"] == "mill: cnc 4; fit: w1 4; fasten: w1 4"


def many_products(products, workers):
    made = [{"id": f"p{n}", "cobot_time": 2, "assembly_time": 400} for n in range(products)]
    return small_plant(workers=workers) | {"products": made}


@pytest.mark.parametrize(
    "plant",
    [
        many_products(30, 1),
        {
            "version": 1,
            "machines": [{"id": "cnc"}],
            "products": [{"id": "p29", "routing": [{"id": "mill", "by": "cnc", "time": 9}]}],
        },
    ],
    ids=["many products", "no worker"],
)
def test_a_list_may_name_a_product_that_no_worker_has_a_pace_for(in_process, tmp_path, plant):
    cell = in_process(plant, policy="fcfs")
    (tmp_path / "list.csv").write_text(orders_csv(3, product="p29"))
    assert "added: 1" in cell.command("order", "import", tmp_path / "list.csv").stdout


def test_the_size_of_the_state_follows_the_open_work_and_not_the_products(in_process, tmp_path):
    orders = "id,product,quantity\n" + "".join(f"o{n},p{n},2\n" for n in range(20))
    sizes = []
    for products in (100, 1000):
        state = tmp_path / str(products)
        cell = in_process(many_products(products, 30), orders, state=state, policy="fcfs")
        cell.let_pass(5)
        sizes.append([len(cell.page(path)) for path in ("/api/state", "/api/workers/w1/state")])
    assert sizes[1] == pytest.approx(sizes[0], rel=0.01)
    assert sizes[1][0] < 150_000
