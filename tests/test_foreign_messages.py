"""Messages that cannot be right, on each topic that a node subscribes to."""

import math
from dataclasses import replace

from cell_model.state.forecast import Forecast
from cell_model.state.status import Behaviour, Complaint, Heartbeat, Tree
from cell_model.state.supply import LineProgress, Reservation, TripProgress
from cell_model.state.tasks import OrderProgress, Stage
from cell_runtime import topics
from cell_runtime.complaints import LASTS
from cell_runtime.plant_edition import PlantEdition
from harness.live_cell import parts_in
from harness.plants import AUTOMOTIVE, orders_csv, pump_plant

MAU = topics.mau_state("mau1")
BOOKS = (topics.ASSIGNMENTS, topics.ORDER_CHANGES)
STATES = (MAU, *BOOKS, topics.STOCK, topics.TRAFFIC, topics.STATUS, topics.OUTLOOK, topics.FIGURES)


def wrong_messages(last):
    """Yield a topic, a message made from the last true one, and the words of its alert."""

    def edited(topic, words, **changes):
        return topic, replace(last[topic], **changes), words

    yield edited(MAU, "its id is '', not 'mau1'", id="")
    yield edited(MAU, "its id is 'mau2'", id="mau2")
    yield edited(MAU, r"its id is '\x1b[2J\naaa", id="\x1b[2J\n" + "a" * 10_000)
    yield edited(MAU, "x is nan", x=math.nan)
    yield edited(MAU, "heading is inf", heading=math.inf)
    yield edited(MAU, "far from the floor", y=-1e9)
    yield edited(MAU, "no place 'moon'", place="moon")
    yield edited(MAU, "no place 'mars'", goal="mars")
    yield edited(MAU, "no place 'venus'", blocked="venus")
    yield edited(MAU, "level is 87", battery=87.0)
    for topic in BOOKS:
        order, task = last[topic].orders[0], last[topic].tasks[-1]
        yield edited(topic, "lacks the resource 'w1'", workers=())
        yield edited(topic, "no time zone 'Mars/Base'", timezone="Mars/Base")
        yield edited(topic, "epoch is -1e+12", epoch=-1e12)
        yield edited(topic, "no product 'car'", orders=(replace(order, product="car"),))
        yield edited(topic, "in orders, due is nan", orders=(replace(order, due=math.nan),))
        yield edited(topic, "no operation 'fly'", tasks=(replace(task, operation="fly"),))
    (trip,) = last[topics.STOCK].trips
    yield edited(topics.STOCK, "other parts", markets=())
    yield edited(topics.STOCK, "lacks the part", parts=())
    yield edited(topics.STOCK, "no box 'impellers'", boxes=())
    yield edited(topics.STOCK, "do not fit its 0 steps", trips=(replace(trip, steps=()),))
    yield edited(topics.STOCK, "no MAU 'mau9'", trips=(replace(trip, mau="mau9"),))
    other = last[topics.TRAFFIC].reservations[1]
    yield edited(topics.TRAFFIC, "lacks the MAU 'mau1'", reservations=(other,))
    for places, words in (((), "holds no place"), (("moon",), "no place 'moon'")):
        yield edited(topics.TRAFFIC, words, reservations=(Reservation("mau1", None, places), other))
    yield edited(topics.STATUS, "no node 'w1'", unavailable=("w1",))
    yield edited(topics.OUTLOOK, "finish is inf", forecasts=(Forecast("o1", "", finish=math.inf),))
    yield edited(topics.FIGURES, "span is nan", span=math.nan)
    yield topics.TREE, Tree((Behaviour("x", 10**9, "leaf", "running"),)), "has no parent"
    yield topics.PLANT, PlantEdition("", ""), "not the checksum"
    yield topics.HEARTBEAT, Heartbeat("cobot9", "1", None), "no node 'cobot9'"
    rude = Heartbeat("cobot1", "1", None, complaints=(Complaint("x", "a\nb"),))
    yield topics.HEARTBEAT, rude, "not one short line"
    pick = OrderProgress("o1", Stage.PICK, 1)
    yield topics.ORDER_PROGRESS, replace(pick, order="o9"), "no order 'o9'"
    yield topics.ORDER_PROGRESS, replace(pick, stage=Stage.OTHER), "neither a task nor a stage"
    yield topics.ORDER_PROGRESS, replace(pick, task="pick"), "has no task 'pick'"
    yield topics.ORDER_PROGRESS, replace(pick, units=999), "not have 999 units"
    yield topics.ORDER_PROGRESS, replace(pick, waiting_for="luck"), "needs no part 'luck'"
    yield topics.TRIP_PROGRESS, TripProgress("trip-99", 1), "no trip 'trip-99'"
    yield topics.TRIP_PROGRESS, TripProgress(trip.id, 999), "not have 999 steps"
    yield topics.LINE_PROGRESS, LineProgress("belt", 1, 0.0), "no line 'belt'"


def alerts_after(cell, topic, message):
    """Return the alerts that a message raises. Then wait until the next one can raise its own."""
    cell.intrude(topic, message)
    alerts = cell.let_pass(1.5 * cell.settings.speed)["alerts"]
    cell.run_for(LASTS / 2 * cell.settings.speed)
    return {alert["subject"]: alert["message"] for alert in alerts}


def test_each_wrong_message_is_named_and_changes_nothing(in_process, tmp_path):
    # So slow that the first pick and the first trip last through all of the messages.
    setting = {"plant": pump_plant(impellers=5), "orders": orders_csv(4, 3), "speed": 0.01}
    cell = in_process(**setting)
    heard = {topic: cell.record(topic) for topic in STATES}
    cell.wait(lambda state: state["maus"][0]["state"] == "moving", "a trip")
    for topic, message, words in wrong_messages({t: values[-1] for t, values in heard.items()}):
        alert = alerts_after(cell, topic, message).get(topic.name, "")
        assert words in alert, topic.name
        assert alert.startswith(f"A message on {topic.name} was ignored by ")
        assert len(alert) < 200
    assert cell.let_pass(LASTS * 0.01)["alerts"] == []

    undisturbed = in_process(**setting, state=tmp_path / "undisturbed")
    undisturbed.run_until(cell.clock.now)
    ours, theirs = cell.state(), undisturbed.state()
    assert ours["orders"][0]["picked"] == theirs["orders"][0]["picked"]
    assert (parts_in(ours), ours["boxes"]) == (parts_in(theirs), theirs["boxes"])


def test_a_lines_absurd_progress_draws_no_parts(in_process):
    cell = in_process(AUTOMOTIVE, speed=0.01)
    line = cell.state()["lines"][0]["id"]
    for news, words in (
        (LineProgress(line, 10**12, 0.0), "cannot have begun"),
        (LineProgress(line, 50, math.nan), "began_at is nan"),
        (LineProgress(line, 50, 1.8e9), "no cell time"),
    ):
        assert words in alerts_after(cell, topics.LINE_PROGRESS, news)["line_progress"]
    assert cell.state()["lines"][0]["cycles"] == 1


def test_late_and_repeated_reports_raise_no_alert(in_process):
    cell = in_process(pump_plant(impellers=5), orders_csv(2))
    reports = {t: cell.record(t) for t in (topics.ORDER_PROGRESS, topics.TRIP_PROGRESS)}
    cell.wait(lambda s: s["deliveries"] and s["counts"]["done"] and not s["trips"], "the end")
    for topic, values in reports.items():
        assert values
        for news in list(values):
            cell.intrude(topic, news)
    assert cell.let_pass(2 * cell.settings.speed)["alerts"] == []


def test_a_reload_goes_by_the_last_good_message(in_process):
    plant = pump_plant(impellers=5)
    cell = in_process(plant, orders_csv(2))
    states = cell.record(MAU)
    cell.intrude(MAU, replace(states[-1], id=""))
    cell.edit_plant(plant | {"name": "Renamed"})
    assert cell.command("reload").returncode == 0
    cell.wait(lambda state: state["deliveries"] and not state["alerts"], "the delivery")
