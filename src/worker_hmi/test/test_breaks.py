from cell_model.plant.plant import Plant
from cell_model.plant.simulation import Simulation
from cell_model.state.orders import WorkerState
from cell_model.state.tasks import Task
from worker_hmi.benches.bench import Bench
from worker_hmi.benches.breaks import Breaks


def test_a_break_is_told_until_it_is_confirmed_and_so_is_its_end():
    breaks = Breaks([(10, 20)])
    assert [breaks.take_news(now) for now in (9, 10, 11)] == [None, True, True]
    breaks.confirm(away=True)
    assert [breaks.take_news(now) for now in (19, 20)] == [None, False]
    breaks.confirm(away=False)
    assert (breaks.take_news(20), breaks.next_change(20)) == (None, float("inf"))


def test_after_a_restart_only_the_present_is_told():
    told = [Breaks([(10, 20), (30, 40)]).take_news(now) for now in (25, 35, 45)]
    assert told == [False, True, False]


def test_breaks_that_overlap_are_one():
    assert Breaks([(10, 50), (20, 30)]).take_news(40) is True


def test_the_end_is_told_although_the_answer_to_the_start_was_lost():
    breaks = Breaks([(10, 20), (30, 40)])
    breaks.confirm(away=False)
    assert [breaks.take_news(30), breaks.take_news(40)] == [True, False]


def test_an_order_that_ends_as_a_break_begins_is_done_first_and_a_later_one_is_not():
    product = {"id": "pump", "cobot_time": 1, "assembly_time": 10}
    plant = Plant(version=1, products=[product], cobots=[{"id": "c"}], workers=[{"id": "w1"}])
    truth = Simulation(workers=[{"id": "w1", "breaks": [{"start": 10, "duration": 60}]}])

    def news(worker_start):
        task = Task("t", "o", "pump", "assemble", 1, 1, by=("w1",), start=worker_start)
        return Bench(plant, "w1", truth).advance(12, WorkerState("w1", "o", 0, ()), task, None)

    assert (news(0.0), news(1.0)) == ((None, True, None), (None, False, True))
