import pytest

from cell_model.state.orders import Order, OrderState, lateness
from cell_model.state.utilisation import Activity, utilisation


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ({"assembling": 30, "idle": 10}, 3 / 4),
        ({"assembling": 30, "changeover": 10, "waiting_for_parts": 20}, 1 / 2),
        ({"picking": 30, "failed_pick": 10}, 3 / 4),
        ({"driving": 10, "handling": 10, "charging": 20, "waiting_for_lanes": 10}, 2 / 5),
        ({"assembling": 30, "idle": 10, "break": 15, "off_shift": 900, "cell_off": 60}, 3 / 4),
        ({"off_shift": 900}, 0),
        ({}, 0),
    ],
)
def test_use_is_useful_work_over_the_time_present(seconds, expected):
    assert utilisation({Activity(name): time for name, time in seconds.items()}) == expected


@pytest.mark.parametrize(
    ("due", "finish", "expected"),
    [(10, 18, 8), (10, 10, 0), (10, 4, 0), (10, 10.001, 0.001), (-5, 0, 5), (None, 18, 0)],
)
def test_lateness_is_the_time_past_the_due_time(due, finish, expected):
    assert lateness(due, finish) == expected


def test_an_error_in_the_last_bit_makes_no_order_late():
    assert lateness(0.3, 0.1 + 0.2) == 0


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"due": 10, "state": OrderState.DONE, "worker_end": 18}, 8),
        ({"due": 20, "state": OrderState.DONE, "worker_end": 18}, 0),
        ({"due": 10, "state": OrderState.BUFFERED}, 90),
        ({"due": 200}, 0),
        ({"due": 10, "state": OrderState.FAILED}, None),
        ({"due": 10, "state": OrderState.CANCELLED}, None),
        ({}, None),
    ],
)
def test_an_orders_lateness_runs_until_it_is_done(fields, expected):
    assert Order("o1", "pump", 1, **fields).lateness(now=100) == expected
