"""Runs on a real calendar: the twin and the forecasts keep to the same one."""

from datetime import datetime

import pytest

from cell_model.files.order_file import read_orders
from cell_model.files.table_source import TableSource
from cell_model.state.utilisation import Activity
from cell_twin.report import summary
from cell_twin.report.page import page
from cell_twin.sim.outcome import Ending
from cell_twin.sim.scenario import Scenario
from cell_twin.sim.timeline import Kind
from cell_twin.sim.twin import simulate

HOUR, DAY = 3600, 86400
WEEK = ["mon", "tue", "wed", "thu", "fri"]
SHIFTS = [
    {"id": "early", "start": "06:00", "end": "14:00", "days": WEEK},
    {"id": "late", "start": "14:00", "end": "22:00", "days": WEEK},
    {"id": "day", "start": "08:00", "end": "16:00", "days": WEEK},
    {"id": "once", "start": 0, "end": "10m"},
]


@pytest.fixture
def run(scenario, tmp_path):
    def simulated(orders, start, times=(30, 240), policy="lookahead", **sections):
        product = {"id": "pump-1", "cobot_time": times[0], "assembly_time": times[1]}
        base = scenario(
            **{"products": [product], "shifts": SHIFTS, "timezone": "America/Chicago"} | sections
        )
        (tmp_path / "orders.csv").write_text(f"id,product,quantity,due\n{orders}\n")
        lines = read_orders(TableSource(tmp_path / "orders.csv"), base.plant.catalogue).orders
        start = datetime.fromisoformat(start)
        return simulate(Scenario.from_lines(base.plant, base.truth, lines, start), policy)

    return simulated


def spans_of(outcome, kind, *activities):
    resources = (resource for resource in outcome.resources if resource.kind is kind)
    return [(s.start, s.end) for one in resources for s in one.spans if s.activity in activities]


def test_a_due_date_alone_is_the_end_of_that_day(run):
    orders = "A,pump-1,1,2027-06-14\nB,pump-1,1,2027-06-13"
    late = {e.order.id: e.lateness for e in run(orders, "2027-06-14 06:00", policy="edd").orders}
    assert late == {"A": 0, "B": 1 + 6 * HOUR + 270}


def test_due_dates_that_have_passed_are_kept_and_the_older_goes_first(run):
    orders = "YESTERDAY,pump-1,5,2027-01-03 12:00\nTWO-WEEKS,pump-1,5,2026-12-21 12:00"
    outcome = run(orders, "2027-01-04 06:00", policy="edd")
    newer, older = outcome.orders
    assert older.order.worker_end == 5 * 270 < newer.order.worker_end
    assert older.lateness == 13 * DAY + 18 * HOUR + 5 * 270
    assert "2026-12-21 </span>12:00:00" in page(outcome)


def test_a_holiday_puts_the_end_off_and_the_forecast_knows(run):
    outcome = run(
        "WO-1,pump-1,40,2027-05-07 16:00",
        "2027-05-01 10:00",
        times=(2, 3600),
        workers=[{"id": "w1", "shifts": ["day"]}],
        holidays=["2027-05-06"],
    )
    (entry,) = outcome.orders
    assert entry.lateness == 3 * DAY
    assert entry.promise.finish == outcome.makespan
    assert "That is Mon 2027-05-10 16:00." in summary.headlines(outcome)


def test_work_goes_to_the_colleague_of_someone_who_is_absent(run):
    crew = [
        {"id": "w1", "shifts": ["early"], "absences": ["2027-01-04"]},
        {"id": "w2", "shifts": ["late"]},
    ]
    (entry,) = run("A,pump-1,1,", "2027-01-04 06:00", workers=crew).orders
    assert (entry.order.worker, entry.order.worker_end) == ("w2", 8 * HOUR + 240)
    assert (entry.promise.worker, entry.promise.finish) == (
        "w2",
        pytest.approx(8 * HOUR + 240, abs=20),
    )


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "johnson"])
def test_a_cobot_stops_at_the_end_of_its_shift_and_goes_on_in_the_next(run, policy):
    cobots = [{"id": "cobot1", "shifts": ["early"]}]
    outcome = run("A,pump-1,100,", "2027-01-08 13:00", (70, 0.01), policy, cobots=cobots)
    monday = 2 * DAY + 17 * HOUR
    assert spans_of(outcome, Kind.COBOT, Activity.PICKING) == [(0, HOUR), (monday, monday + 3400)]
    assert spans_of(outcome, Kind.COBOT, Activity.OFF_SHIFT) == [(HOUR, monday)]
    assert outcome.orders[0].promise.finish == pytest.approx(outcome.makespan, abs=1)


def test_the_cobot_that_is_on_shift_picks(run):
    cobots = [{"id": "c1", "shifts": ["early"]}, {"id": "c2", "shifts": ["late"]}]
    outcome = run("A,pump-1,1,\nB,pump-1,1,", "2027-01-04 15:00", cobots=cobots)
    assert [(e.order.cobot, e.order.cobot_start) for e in outcome.orders] == [("c2", 0), ("c2", 30)]


@pytest.mark.parametrize("policy", ["lookahead", "fcfs", "johnson"])
@pytest.mark.parametrize(("other", "begins"), [({}, 0), ({"shifts": ["late"]}, 300)])
def test_a_cobot_that_is_about_to_leave_lets_another_take_a_long_pick(run, policy, other, begins):
    cobots = [{"id": "c1", "shifts": ["early"]}, {"id": "c2"} | other]
    (entry,) = run("A,pump-1,20,", "2027-01-04 13:55", policy=policy, cobots=cobots).orders
    assert (entry.order.cobot, entry.order.cobot_end) == ("c2", begins + 600)
    assert entry.promise.cobot_start == begins


def test_forecasts_hold_where_a_small_buffer_waits_for_each_shift_in_turn(run):
    outcome = run(
        "\n".join(f"o{number},pump-1,1," for number in range(12)),
        "2027-01-04 06:00",
        policy="fcfs",
        buffer=1,
        cobots=[{"id": "cobot1", "shifts": ["early"]}],
        workers=[{"id": "w1", "shifts": ["late"]}],
    )
    assert outcome.makespan == 15 * DAY + 8 * HOUR + 240
    for entry in outcome.orders:
        assert entry.promise.finish == pytest.approx(entry.order.worker_end, abs=60)


def test_a_cobot_without_a_shift_left_is_named(run):
    outcome = run("A,pump-1,100,", "2027-01-04 06:00", cobots=[{"id": "c1", "shifts": ["once"]}])
    assert outcome.ending is Ending.STUCK
    assert outcome.orders[0].promise.finish is None
    assert "No shift is left for c1" in outcome.orders[0].obstacle


def test_a_works_holiday_is_not_taken_for_a_standstill(run):
    outcome = run(
        "A,pump-1,1,",
        "2027-08-01 06:00",
        workers=[{"id": "w1", "shifts": ["day"]}],
        holidays=[{"from": "2027-08-02", "to": "2027-09-03"}],
    )
    assert f"{outcome.local_end}" == "2027-09-06 08:04:00"


@pytest.mark.parametrize("maus", [1, 2])
def test_maus_set_off_only_in_their_shifts_and_the_forecast_waits_for_them(run, pump_shop, maus):
    plant = pump_shop()
    floor = plant["floor"]
    floor["waiting_places"] = {mau["id"]: mau["home"] for mau in floor["maus"][maus:]}
    floor["maus"] = [mau | {"shifts": ["early"]} for mau in floor["maus"][:maus]]
    outcome = run("A,pump-1,40,", "2027-01-04 22:00", **plant)
    assert outcome.ending is Ending.FINISHED
    assert min(spans_of(outcome, Kind.MAU, Activity.DRIVING))[0] == 8 * HOUR
    assert spans_of(outcome, Kind.MAU, Activity.OFF_SHIFT) == [(0, 8 * HOUR)] * maus
    assert outcome.orders[0].promise.finish == pytest.approx(outcome.makespan, abs=600)
