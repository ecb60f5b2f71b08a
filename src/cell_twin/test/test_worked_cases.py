"""Runs whose times are worked out by hand. A unit takes the cobot 2 s and the worker 4 s."""

import csv
from datetime import datetime
from pathlib import Path

import pytest

from cell_model.state.orders import OrderState
from cell_model.state.utilisation import Activity
from cell_twin.sim.outcome import Ending
from cell_twin.sim.twin import simulate

REFERENCE = Path(__file__).parents[3] / "benchmarks/books/reference.csv"
ONE_SHIFT = [{"id": "w1", "shifts": ["s"]}]


def times(outcome):
    orders = (entry.order for entry in outcome.orders)
    return [(o.cobot_start, o.cobot_end, o.worker_start, o.worker_end) for o in orders]


def spans(outcome, name):
    resource = next(resource for resource in outcome.resources if resource.id == name)
    return [(span.start, span.end, span.activity.value) for span in resource.spans]


@pytest.mark.parametrize(
    "row", csv.DictReader(REFERENCE.read_text().split()), ids=lambda r: r["book"]
)
def test_the_books_give_their_reference_figures(bundled, row):
    book = bundled("benchmarks/books", row["book"])
    if row["fcfs"]:
        assert simulate(book, "fcfs").makespan == pytest.approx(float(row["fcfs"]))
    else:
        for policy in ("fcfs", "edd"):
            assert simulate(book, policy).lateness == pytest.approx(
                float(row[f"{policy}_lateness"])
            )


def test_nothing_is_charged_for_a_hand_over(scenario):
    outcome = simulate(scenario({"quantity": 3, "due": 10}, {"due": 30}), "fcfs")
    assert times(outcome) == [(0, 6, 6, 18), (6, 8, 18, 22)]
    assert (outcome.ending, outcome.makespan, outcome.output) == (Ending.FINISHED, 22, 4)
    assert [entry.lateness for entry in outcome.orders] == [8, 0]
    assert [resource.use() for resource in outcome.resources] == [8 / 22, 16 / 22]


def test_a_full_buffer_keeps_the_cobot_waiting(scenario):
    outcome = simulate(scenario(3, 1, 1, buffer=1), "fcfs")
    assert times(outcome) == [(0, 6, 6, 18), (6, 8, 18, 22), (18, 20, 22, 26)]


def test_two_cobots_pick_at_once(scenario):
    outcome = simulate(scenario(3, 1, cobots=[{"id": "a"}, {"id": "b"}]), "fcfs")
    assert times(outcome) == [(0, 6, 6, 18), (0, 2, 2, 6)]


def test_a_rush_order_goes_first_once_it_is_released(scenario):
    outcome = simulate(scenario(1, 1, {"priority": 1, "release": 1}, {"release": 99.1}), "fcfs")
    assert times(outcome) == [
        (0, 2, 2, 6),
        (4, 6, 10, 14),
        (2, 4, 6, 10),
        (99.1, 101.1, 101.1, 105.1),
    ]


def test_a_bench_is_changed_over_for_another_product(scenario):
    products = [
        {"id": name, "cobot_time": 2, "assembly_time": 4, "changeover_time": 5}
        for name in ("pump-1", "pump-2")
    ]
    outcome = simulate(scenario(1, *[{"product": "pump-2"}] * 2, products=products), "fcfs")
    assert times(outcome) == [(0, 2, 2, 6), (2, 4, 6, 15), (4, 6, 15, 19)]
    assert (6, 11, "changeover") in spans(outcome, "w1")


def test_an_order_rests_through_breaks_and_the_night_and_they_are_not_learned(scenario):
    shift = {"id": "s", "start": 0, "end": 30, "every": 100, "breaks": [{"start": 12, "end": 15}]}
    truth = {"workers": [{"id": "w1", "breaks": [{"start": 20, "duration": 4}]}]}
    outcome = simulate(scenario(5, shifts=[shift], workers=ONE_SHIFT, simulation=truth), "fcfs")
    assert spans(outcome, "w1") == [
        (0, 10, "idle"),
        (10, 12, "assembling"),
        (12, 15, "break"),
        (15, 20, "assembling"),
        (20, 24, "break"),
        (24, 30, "assembling"),
        (30, 100, "off_shift"),
        (100, 107, "assembling"),
    ]
    assert outcome.paces[0].estimates[-1].pace.unit_time == pytest.approx(4, rel=0.02)


def test_breaks_that_overlap_are_one_break(scenario):
    breaks = [{"start": start, "duration": length} for start, length in ((3, 10), (5, 2), (13, 1))]
    outcome = simulate(
        scenario(1, simulation={"workers": [{"id": "w1", "breaks": breaks}]}), "fcfs"
    )
    assert spans(outcome, "w1")[2:] == [(3, 14, "break"), (14, 17, "assembling")]


def test_work_that_ends_with_the_shift_is_done(scenario):
    plant = {"shifts": [{"id": "s", "start": 0, "end": 6}], "workers": ONE_SHIFT}
    assert times(simulate(scenario(1, **plant), "fcfs")) == [(0, 2, 2, 6)]


def test_a_weekday_shift_waits_out_the_weekend(scenario):
    shift = {"id": "s", "start": "06:00", "end": "14:00", "days": ["mon", "fri"]}
    friday = datetime.fromisoformat("2027-01-08 13:59:57")
    outcome = simulate(scenario(1, shifts=[shift], workers=ONE_SHIFT, start=friday), "fcfs")
    assert outcome.makespan == 3 + 64 * 3600 + 3


@pytest.mark.parametrize("policy", ["fcfs", "lookahead"])
def test_a_million_units_are_one_bar(scenario, policy):
    heard = []
    outcome = simulate(scenario(1_000_000), policy, lambda now, _: heard.append(now))
    assert times(outcome) == [(0, 2e6, 2e6, 6e6)]
    assert len(heard) < 20


def test_a_pick_is_given_up_after_its_attempts_and_the_held_cobot_is_resumed(scenario):
    truth = {"cobots": [{"id": "cobot1", "failure_rate": 1}]}
    outcome = simulate(scenario(1, 1, 1, simulation=truth), "fcfs")
    # Three attempts of half a unit each, with two delays of 3 s between them.
    assert [start for start, *_ in times(outcome)] == [0, 9, 18]
    assert (outcome.count(OrderState.FAILED), outcome.resumes, outcome.output) == (3, 1, 0)
    assert "3 attempts" in outcome.orders[0].reason
    assert spans(outcome, "w1") == [(0, 27, "idle")]


def test_attempts_fail_at_the_given_rate(scenario):
    truth = {"cobots": [{"id": "cobot1", "failure_rate": 0.2}]}
    outcome = simulate(scenario(4000, simulation=truth, supervision={"attempts": 100}), "fcfs")
    spent = outcome.resources[0].seconds()
    misses = spent[Activity.FAILED_PICK] / (1 + 3)
    assert spent[Activity.PICKING] == 8000
    assert misses / (misses + 4000) == pytest.approx(0.2, abs=0.02)


def test_every_policy_meets_the_same_draws(scenario):
    truth = {
        "workers": [{"id": "w1", "variation": 0.3}],
        "cobots": [{"id": "cobot1", "failure_rate": 0.3}],
    }
    orders = [{"quantity": 2 + number, "due": 100 - number} for number in range(6)]
    first, second = (simulate(scenario(*orders, simulation=truth), p) for p in ("fcfs", "edd"))

    def lengths(outcome):
        return [b and (round(b - a, 5), round(d - c, 5)) for a, b, c, d in times(outcome)]

    assert times(first) != times(second)
    assert lengths(first) == lengths(second)


def test_a_duration_cuts_the_run_off(scenario):
    outcome = simulate(scenario(1, {"quantity": 3, "due": 7}, duration=10), "fcfs")
    assert (outcome.ending, outcome.makespan, outcome.output) == (Ending.CUT_SHORT, 10, 1)
    assert times(outcome) == [(0, 2, 2, 6), (2, 8, 8, None)]
    assert (outcome.lateness, outcome.obstacles) == (3, {})
