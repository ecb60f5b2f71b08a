"""The twin and a replay give the same figures for the same work."""

from contextlib import closing

import pytest

from cell_model.state.tasks import OrderProgress, Stage
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.scheduler import Scheduler
from cell_twin.replay import recorded
from cell_twin.report.page import page as report_page
from cell_twin.sim import twin


@pytest.fixture
def two_orders(scenario):
    """Picks at 0-2 and 2-6 s. On the bench 2-6, a changeover until 12, and done at 20 s."""
    products = [
        {"id": name, "cobot_time": 2, "assembly_time": 4, "changeover_time": 6}
        for name in ("pump-1", "pump-2")
    ]
    return scenario({"due": 6}, {"product": "pump-2", "quantity": 2, "due": 17}, products=products)


def uses(outcome):
    return {resource.id: resource.use() for resource in outcome.resources}


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Simulates under fcfs with a journal, and returns the outcome with that of its replay."""

    def both(scenario):
        with closing(BookStore(tmp_path)) as store:

            class Journalled(Scheduler):
                def __init__(self, plant, policy, _, dated):
                    super().__init__(plant, policy, store.book, dated=dated)

                def take_events(self):
                    store.save(news := super().take_events())
                    return news

            monkeypatch.setattr(twin, "Scheduler", Journalled)
            simulated = twin.simulate(scenario, "fcfs")
        return simulated, recorded(scenario.plant.changed(floor=None), tmp_path, 0, None)

    return both


def test_neither_counts_a_changeover_as_use_or_a_finish_on_the_due_time_as_late(run, two_orders):
    outcome, replayed = run(two_orders)
    assert uses(outcome) == {"cobot1": 6 / 20, "w1": 12 / 20}
    assert [entry.lateness for entry in outcome.orders] == [0, 3]
    assert (replayed.figures, outcome.figures.late) == (outcome.figures, 1)


def test_they_agree_on_a_run_with_waits_for_parts(run, scenario, pump_shop):
    plant = pump_shop(boxes={"impellers": 2, "bolts1": 0, "bolts2": 0})
    outcome, replayed = run(scenario({"quantity": 6, "due": 60}, 6, 6, **plant))
    assert replayed.figures == outcome.figures
    assert outcome.figures.starved == round(outcome.supply.starved_time, 3) > 0


@pytest.mark.parametrize(
    ("since", "changeover", "use"), [(0, 6, 12 / 20), (10, 2, 8 / 10), (15, 0, 1)]
)
def test_a_replay_counts_no_changeover_as_use(two_orders, tmp_path, since, changeover, use):
    with closing(BookStore(tmp_path)) as store:
        scheduler = Scheduler(two_orders.plant, "fcfs", store.book)
        scheduler.open(0, 1.8e9)
        for order in two_orders.orders:
            scheduler.submit(0, order)
        scheduler.dispatch(0)
        scheduler.report(2, OrderProgress("o1", Stage.PICK, 1))
        scheduler.dispatch(2)
        scheduler.report(6, OrderProgress("o2", Stage.PICK, 2))
        scheduler.worker_done(6, "w1", "o1")
        scheduler.dispatch(6)
        scheduler.worker_done(20, "w1", "o2")
        store.save(scheduler.take_events())
    outcome = recorded(two_orders.plant, tmp_path, since, None)
    assert outcome.resources[-1].seconds().get("changeover", 0) == changeover
    assert (uses(outcome)["w1"], outcome.lateness) == (use, 3)


def test_a_replay_shows_tending_partners_and_hand_overs_as_the_twin_did(scenario, run):
    routing = [
        {"id": "mill", "by": "cnc", "time": 9, "tended_by": "worker", "load": 2, "unload": 1},
        {"id": "fasten", "by": ["worker", "cobot"], "time": 11, "changeover_time": 4},
        {"id": "pack", "by": "worker", "time": 3, "changeover_time": 2},
    ]
    shop = scenario(
        5,
        products=[{"id": "pump-1", "transfer_batch": 2, "routing": routing}],
        machines=[{"id": "cnc"}],
        shifts=[{"id": "a", "start": 0, "end": 40}, {"id": "b", "start": 45, "end": 999}],
        workers=[{"id": "w1", "shifts": ["a"]}, {"id": "w2", "shifts": ["b"]}],
        simulation={"machines": [{"id": "cnc", "mtbf": 10, "mttr": 3}]},
    )
    simulated, replayed = run(shop)
    seen = set()
    for ours, theirs in zip(simulated.resources, replayed.resources, strict=True):
        assert (ours.id, ours.kind) == (theirs.id, theirs.kind)
        assert theirs.seconds() == pytest.approx(ours.seconds())
        seen |= theirs.seconds().keys()
    assert seen >= {"tending", "running", "broken_down", "waiting_for_crew", "changeover"}
    assert "Progress by operation" in report_page(replayed)
