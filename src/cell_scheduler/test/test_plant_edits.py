"""Going on after a restart with an edited plant."""

import pytest

MILL = {"id": "mill", "by": "cnc", "time": 60, "tended_by": "cobot", "load": 8, "unload": 6}
UNTENDED = {"id": "mill", "by": "cnc", "time": 60}
MACHINES = ["cnc", "lathe"]


def product(operation, **more):
    return {"id": "p", "routing": [operation]} | more


@pytest.mark.parametrize("edited", [UNTENDED, MILL | {"load": 0}, MILL | {"by": "lathe"}])
def test_the_tending_of_a_machine_at_work_must_stay(routed, edited):
    shop = routed(product(MILL), machines=MACHINES)
    shop.submit("a", "p", 1)
    shop = routed(product(edited), machines=MACHINES, book=shop.book)
    (problem,) = shop.scheduler.incompatibilities()
    assert problem == "order 'a' needs mode 1 of the operation 'mill' as it was"


def test_other_times_and_tenders_apply_to_the_task_under_way(routed):
    shop = routed(product(MILL), machines=MACHINES)
    shop.submit("a", "p", 1)
    edited = MILL | {"tended_by": "worker", "load": 3}
    shop = routed(product(edited), machines=MACHINES, book=shop.book)
    assert not any(shop.scheduler.incompatibilities())
    for resource in ("c1", "cnc", "w1"):
        shop.finish(resource)
    assert shop["a"].state == "done"


def test_a_worker_cannot_go_on_with_the_task_of_a_machine_whose_id_they_took(routed):
    shop = routed(product(UNTENDED), machines=MACHINES)
    shop.submit("a", "p", 1)
    shop = routed(product(UNTENDED), workers=[{"id": "cnc"}], book=shop.book)
    assert list(shop.scheduler.incompatibilities()) == ["order 'a' needs the resource 'cnc'"]


def test_a_cancelled_order_ends_once_its_machine_has_no_node_to_wait_for(routed):
    shop = routed(product(UNTENDED), machines=MACHINES)
    shop.submit("a", "p", 1)
    shop.scheduler.cancel(0, "a")
    by_hand = {"id": "cnc", "confirmed_by": "worker"}
    shop = routed(product(UNTENDED), machines=[by_hand], book=shop.book)
    shop.scheduler.open(0, 0)
    assert shop["a"].state == "cancelled"


def test_a_smaller_batch_must_not_give_a_queued_order_too_many_tasks(routed):
    shop = routed(product(UNTENDED), machines=MACHINES)
    shop.queue("a", "p", 10_001)
    shop = routed(product(UNTENDED, transfer_batch=1), machines=MACHINES, book=shop.book)
    (problem,) = shop.scheduler.incompatibilities()
    assert problem == "order 'a' needs a larger transfer_batch of 'p', to keep to 10,000 tasks"
