"""What the terminal says of forecasts and of workers, and how orders are listed."""

from dataclasses import replace

import pytest

from cell_bringup.commands.live.order import print_orders
from cell_bringup.progress import CellSnapshot, ProgressReporter, summary_lines
from cell_model.state.forecast import Forecast, Outlook
from cell_model.state.orders import BookState, Detail, Order, OrderState, Pace, WorkerState
from cell_model.state.status import CellStatus, Mode

ORDER = Order("A", "pump-1", 3, due=60.0)
WORKER = WorkerState("w1", None, 0, ())
BOOK = BookState(1, 0.0, "lookahead", False, 0, (ORDER,), (WORKER,), 1, 0, 0, 0)
RUNNING = CellStatus(Mode.RUNNING, (), ())
ON_TIME = Forecast("A", "[b]It is next.", "w1", 0.0, 10.0, 50.0, 45.0, 58.0)
LATE = replace(ON_TIME, finish=90.0, earliest=80.0, latest=105.0, lateness=30.0)
STUCK = Forecast("A", "No shift is left.")


@pytest.fixture
def hear():
    reporter = ProgressReporter("Ready.")

    def hear(*forecasts, **book):
        seen = CellSnapshot(replace(BOOK, **book), None, RUNNING, Outlook(1, 0.0, forecasts))
        return [line.strip() for line in reporter.report(seen)]

    assert hear(ON_TIME) == ["Ready."]
    return hear


def test_lateness_is_said_once_however_the_forecast_wavers(hear):
    assert hear(LATE) == ["A is forecast to be 30 s late, at 0:01:30"]
    assert hear(replace(LATE, lateness=40.0)) + hear(ON_TIME) + hear(LATE) == []


def test_an_order_that_cannot_end_is_named_each_time_that_it_gets_stuck(hear):
    said = [hear(forecast) for forecast in (STUCK, STUCK, ON_TIME, STUCK)]
    line = "A cannot end. No shift is left."
    assert said == [[line], [], [], [line]]


def test_a_forecast_that_lags_behind_the_book_is_not_said(hear):
    assert hear(LATE, orders=(replace(ORDER, state=OrderState.CANCELLED),)) == ["A is cancelled"]


def test_a_worker_leaves_and_is_back(hear):
    ways = ("break", "break", "off_shift", None, None)
    said = [line for away in ways for line in hear(workers=(replace(WORKER, away=away),))]
    assert said == ["w1 is on a break", "w1 is off shift", "w1 is back"]


def test_the_summary_has_only_the_paces_that_were_learned():
    paces = (Pace("pump-1", 9.0, samples=2), Pace("valve", 20.0))
    workers = (WorkerState("w1", None, 2, paces), WorkerState("w2", None, 1, paces[1:]))
    assert list(summary_lines(replace(BOOK, workers=workers), None))[-2:] == [
        "w1 finished 2; learned time per unit: pump-1 9.0 s.",
        "w2 finished 1.",
    ]


def test_the_list_has_the_forecast_and_its_reason_as_plain_text(capsys):
    done = replace(ORDER, id="C", state=OrderState.DONE, worker="w1", worker_end=70.0)
    print_orders(
        replace(BOOK, orders=(ORDER, replace(ORDER, id="B"), done)), {"A": LATE, "B": STUCK}
    )
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1:] == [
        "A pump-1 3 0 queued (w1) 0:01:00 0:01:30 0:01:20-0:01:45 30 s",
        "B pump-1 3 0 queued 0:01:00 never",
        "C pump-1 3 0 done w1 0:01:00 0:01:10 10 s",
        "",
        "A: [b]It is next.",
        "B: No shift is left.",
    ]


def test_the_list_of_a_plant_with_a_calendar_has_its_dates_and_the_details(capsys):
    order = replace(ORDER, details=(Detail("Customer", "[red]Acme"),))
    book = replace(BOOK, orders=(order,), epoch=1_799_064_000.0, timezone="Asia/Tokyo", dated=True)
    print_orders(book, {"A": LATE})
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1].endswith("2027-01-04 21:01:00 2027-01-04 21:01:30 21:01:20 to 21:01:45 30 s")
    assert lines[-1] == "A: Customer: [red]Acme"
