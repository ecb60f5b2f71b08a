from cell_model.plant.simulation import Simulation
from worker_hmi.benches.breaks import Breaks


def breaks(*spans):
    taken = [{"start": start, "duration": end - start} for start, end in spans]
    return Breaks(Simulation(workers=[{"id": "w1", "breaks": taken}]), ["w1", "w2"])


def test_a_break_is_told_until_it_is_confirmed_and_so_is_its_end():
    script = breaks((10, 20))
    assert [list(script.untold(now)) for now in (9, 10, 11)] == [[], *[[("w1", True)]] * 2]
    script.confirm("w1", away=True)
    assert [list(script.untold(now)) for now in (19, 20)] == [[], [("w1", False)]]
    assert not script.over(20)
    script.confirm("w1", away=False)
    assert script.over(20)


def test_after_a_restart_only_the_present_is_told():
    told = [list(breaks((10, 20), (30, 40)).untold(now)) for now in (25, 35, 45)]
    assert told == [[("w1", False)], [("w1", True)], [("w1", False)]]


def test_breaks_that_overlap_are_one():
    assert list(breaks((10, 50), (20, 30)).untold(40)) == [("w1", True)]


def test_the_end_is_told_although_the_answer_to_the_start_was_lost():
    script = breaks((10, 20), (30, 40))
    script.confirm("w1", away=False)
    assert [*script.untold(30), *script.untold(40)] == [("w1", True), ("w1", False)]
