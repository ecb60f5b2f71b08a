"""Commands and their replies as ROS messages."""

import pytest

from cell_model.commands.control import Stop
from cell_model.commands.orders import ChangeOrder, ImportOrders, OrderHistory, SubmitOrder
from cell_model.commands.registry import COMMANDS
from cell_model.commands.supply import ApproveSupply, Restock
from cell_model.errors import InputError
from cell_model.state.order_changes import ListRow
from cell_model.state.orders import Detail, Order, OrderRequest
from cell_model.state.replies import Reason, Reply
from cell_runtime.ros.commands import service_type
from cell_runtime.ros.convert import from_message, read_reply, to_message, write_reply


def received(kind, **fields):
    return from_message(service_type(kind).Request(**fields), kind)


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_command_has_the_fields_of_its_service(kind):
    assert set(kind.model_fields) == set(service_type(kind).Request.get_fields_and_field_types())


@pytest.mark.parametrize(
    "command",
    [
        SubmitOrder(product="pump", quantity=2, due=-5.0, details=(Detail("Customer", "Ada"),)),
        ChangeOrder(id="A", due=None, priority=3),
        ImportOrders(orders=(OrderRequest("A", "pump", 1),), rows=(ListRow(2),), update=True),
        Restock(market="m", part="p", quantity=0),
        Stop(),
    ],
)
def test_a_command_arrives_as_it_was_sent(command):
    kind = type(command)
    assert from_message(to_message(command, service_type(kind).Request), kind) == command


@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        (SubmitOrder, {"product": "pump"}, "quantity: 0 is out of range. Write 1 to 1000000."),
        (SubmitOrder, {"quantity": 1, "release": float("nan")}, "release: 'NaN' is out of range"),
        (ChangeOrder, {"id": "A", "fields": ["quantity"]}, "quantity: 0 is out of range"),
        (ChangeOrder, {"id": "A", "fields": ["dues"]}, "fields: 'dues' is unknown. Did you mean"),
        (OrderHistory, {"limit": 1001}, "limit: 1001 is out of range. Write 1 to 1000."),
    ],
)
def test_a_bad_request_is_explained(kind, fields, message):
    with pytest.raises(InputError, match=message):
        received(kind, **fields)


def test_a_change_ignores_the_values_that_it_does_not_name():
    change = received(ChangeOrder, id="A", fields=["priority"], priority=2, release=float("nan"))
    assert change == ChangeOrder(id="A", priority=2)


def test_an_empty_name_is_left_for_the_owner_to_judge():
    assert received(ApproveSupply).plan == ""


@pytest.mark.parametrize(
    ("kind", "reply"),
    [
        (OrderHistory, Reply("A page.", more={"orders": (Order("A", "pump", 1),), "next": 7})),
        (ChangeOrder, Reply("No.", Reason.UNKNOWN, 12, {"late": False})),
        (Stop, Reply("No.", Reason.CONFLICT)),
    ],
)
def test_a_reply_arrives_as_it_was_sent(kind, reply):
    response = write_reply(service_type(kind).Response(), kind, reply, reply.revision)
    assert read_reply(response, kind) == reply
