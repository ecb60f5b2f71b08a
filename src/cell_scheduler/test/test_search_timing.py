"""The times that the search gives a plan or a dispatch rule."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

from cell_scheduler.search.improve import improve
from cell_scheduler.search.problem import ANY, NEVER, NONE, Plan, make_problem
from cell_scheduler.search.timing import dispatch, schedule

problems = pytest.importorskip("harness.search_problems", reason="the harness is not here")
ALWAYS = problems.ALWAYS
FEATURES = problems.FEATURES
calendars = problems.calendars
random_problem = problems.random_problem
shop = problems.shop


def in_order(problem, sequence=None, crew=None):
    tasks = len(problem.order)
    plan = Plan(np.array(sequence or range(tasks)), np.array(crew or [ANY] * tasks))
    return schedule(problem, plan)


def shuffled(problem, seed):
    rng = np.random.default_rng(seed)
    tasks = len(problem.order)
    return Plan(rng.permutation(tasks), rng.integers(-1, len(problem.unit_time), tasks))


def row(lists, index):
    return lists.items[lists.at[index] : lists.at[index + 1]].tolist()


def assert_same(one, other):
    for mine, theirs in zip((*one.plan, *one[1:]), (*other.plan, *other[1:]), strict=True):
        np.testing.assert_allclose(mine, theirs)


def test_a_task_waits_for_its_release_its_move_and_all_of_its_crew():
    problem = shop(
        [{0: 5}, {(1, 2): 4}], [{2: 1}], release=[2, 0, 20], move_time=[9, 3, 0], free=[0, 0, 0]
    )
    assert in_order(problem).start.tolist() == [2, 10, 20]
    assert in_order(problem, [0, 2, 1]).start.tolist() == [2, 21, 20]


def test_any_crew_is_the_one_that_ends_first():
    timed = in_order(shop([{0: 10}], [{0: 1, 1: 8}], [{0: 1, 1: 8}]))
    assert timed.end.tolist() == [10, 8, 11]


def test_a_changeover_is_the_longest_of_the_crew_and_none_at_first():
    problem = shop(
        [{0: 1}],
        [{1: 1}],
        [{(0, 1): 1}],
        [{0: 1}],
        set_up=[0, 1, 2, 2],
        changeover=[50, 50, 5, 5],
        changeover_from=[[], [], [1], [1]],
        changeover_times=[7, 7],
    )
    assert in_order(problem).end.tolist() == [1, 1, 9, 10]


def test_work_stands_still_while_any_of_its_crew_is_away():
    away = calendars([(0, 10, False), (20, 99, False)], [(5, 25, False), (30, 99, False)])
    timed = in_order(shop([{(0, 1): 12}], [{0: 100}], **away))
    assert timed.start.tolist() == [5, 32]
    assert timed.end.tolist() == [32, NEVER + 33]


@pytest.mark.parametrize(
    ("relief", "ends_shift", "end", "last"),
    [(0, True, 20, 1), (NONE, True, 55, 0), (0, False, 55, 0)],
)
def test_a_colleague_takes_over_at_the_end_of_a_shift_only(relief, ends_shift, end, last):
    shifts = calendars([(0, 10, ends_shift), (50, 60, True)], [(10, 40, True)])
    timed = in_order(shop([{0: 15, 1: 30}], relief=[relief] * 2, **shifts), crew=[0])
    assert (timed.end[0], timed.last_crew[0]) == (end, last)


def test_a_tended_machine_needs_a_tender_on_shift_and_delays_their_work():
    problem = shop(
        [{0: 8}],
        [{1: 5}],
        units=[3, 1],
        tending=[2, 0],
        tenders=[[1], []],
        **calendars(ALWAYS, [(100, 999, True)]),
    )
    assert in_order(problem).end.tolist() == [130, 111]


@pytest.mark.parametrize(("run", "makespan"), [(30, 4000), (1, 2000)])
def test_one_robot_keeps_two_machines_going_unless_it_is_the_bottleneck(run, makespan):
    jobs = [[{machine: run}] for _ in range(10) for machine in (0, 1)]
    problem = shop(*jobs, units=[10] * 20, tending=[10] * 20, tenders=[[2]] * 20)
    assert in_order(problem).end.max() == pytest.approx(makespan, rel=0.05)


def test_a_task_that_lacks_parts_ends_after_they_have_come():
    problem = shop([{0: 2}], [{1: 1}], units=[5, 1], stock=[3, 9], refill=50, earliest_end=[0, 7])
    assert in_order(problem).end.tolist() == [54, 7]


def one_place(**fields):
    jobs = [[{0: 1}, {1: 10}]] * 3
    return shop(*jobs, places=[1], buffer=[NONE, 0] * 3, takes=[[0], []] * 3, **fields)


def test_a_pick_waits_for_a_place_in_the_buffer():
    assert in_order(one_place()).start.tolist() == [0, 1, 1, 11, 11, 21]


def test_a_sequence_that_the_buffer_blocks_is_repaired():
    timed = in_order(one_place(), [0, 2, 4, 1, 3, 5])
    assert timed.feasible
    assert timed.start.tolist() == [0, 1, 1, 11, 11, 21]


def test_a_buffer_that_nothing_empties_is_reported():
    timed = in_order(one_place(room=[0]))
    assert not timed.feasible
    assert timed.end.max() == 31


def test_a_rule_does_not_fill_a_buffer_with_halves_of_batches():
    problem = make_problem(
        order=np.repeat(range(3), 3),
        operation=[0, 1, 2] * 3,
        before=[after for at in (0, 3, 6) for after in ([], [], [at, at + 1])],
        crews_at=range(4),
        members=[[0], [1], [2]],
        unit_time=[1, 1, 1],
        free=[0, 50, 0],
        places=[2],
        buffer=[NONE, NONE, 0],
        frees=[0, 0, 2],
        takes=[[0], [0], []],
    )
    assert dispatch(problem, np.array([0, 3, 6, 7, 4, 1, 2, 5, 8])).feasible


def test_a_rule_starts_what_can_start_and_a_plan_waits():
    problem = shop([{0: 5}], [{0: 5}], [{0: 5}], release=[1, 0, 0])
    assert dispatch(problem, np.arange(3)).start.tolist() == [5, 0, 10]
    assert in_order(problem).start.tolist() == [1, 6, 11]


def test_a_rule_takes_the_fastest_free_crew_or_the_preferred_one():
    problem = shop([{0: 9, 1: 5}])
    assert dispatch(problem, np.arange(1)).end[0] == 5
    assert dispatch(problem, np.arange(1), preference=np.zeros(2)).end[0] == 9


def test_a_problem_without_tasks_has_an_empty_schedule():
    problem = shop()
    assert not len(improve(problem).end)
    assert not len(dispatch(problem, np.arange(0)).end)


@pytest.mark.parametrize("seed", range(40))
def test_every_schedule_keeps_the_rules(seed):
    # A hand-over frees the first crew before the end, which these checks would take for a clash.
    problem = random_problem(seed, set(FEATURES) - {"relief"})
    plan = shuffled(problem, seed)
    for timed in (
        schedule(problem, plan),
        dispatch(problem, plan.sequence),
        improve(problem, plan),
    ):
        assert sorted(timed.plan.sequence) == list(range(len(problem.order)))
        assert_tasks_fit(problem, timed)
        if timed.feasible:
            assert_buffers_hold(problem, timed)
            assert_same(timed, schedule(problem, timed.plan))
    assert timed.feasible


def assert_tasks_fit(problem, timed):
    crew = timed.plan.crew
    for task, operation in enumerate(problem.operation):
        assert problem.crews_at[operation] <= crew[task] < problem.crews_at[operation + 1]
        assert problem.fixed_crew[task] in (ANY, crew[task])
        assert timed.start[task] >= problem.release[task]
        work = problem.units[task] * problem.unit_time[crew[task]]
        assert timed.end[task] >= timed.start[task] + work
        for before in row(problem.before, task):
            assert timed.start[task] >= timed.end[before] + problem.move_time[operation]
    for one, later in combinations(timed.plan.sequence, 2):
        assert problem.started[one] >= problem.started[later]
        if set(row(problem.members, crew[one])) & set(row(problem.members, crew[later])):
            assert timed.end[one] <= timed.start[later]


def assert_buffers_hold(problem, timed):
    room = problem.room.copy()
    for task in sorted(timed.plan.sequence, key=timed.start.__getitem__):
        operation = problem.operation[task]
        if not problem.started[task]:
            room[row(problem.takes, operation)] -= 1
            if problem.buffer[operation] != NONE:
                room[problem.buffer[operation]] += problem.frees[operation]
            assert (room >= 0).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_compiled_times_equal_the_plain_ones(seed):
    problem = random_problem(seed)
    plan = shuffled(problem, seed)
    assert_same(schedule(problem, plan), schedule(problem, plan, compiled=False))
    assert_same(dispatch(problem, plan.sequence), dispatch(problem, plan.sequence, compiled=False))


def test_the_plain_search_does_not_import_numba():
    program = """
import sys
from cell_scheduler.search.improve import improve
from cell_scheduler.search.problem import make_problem
problem = make_problem(order=[0], operation=[0], crews_at=[0, 1], members=[[0]], unit_time=[1])
improve(problem, compiled=False)
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
