"""The fault campaign, and the proof that it can fail."""

import shutil
import subprocess
import sys
from collections import Counter
from contextlib import closing

import pytest

from campaign.histories import PLANTS, play
from campaign.hosts import ISOLATED
from campaign.invariants import Evidence, routing_breaches, violations
from campaign.live import Campaign
from harness.live_cell import environment
from harness.plants import ROOT
from harness.stack import python_path


@pytest.mark.parametrize("first", range(0, 100, 50))
def test_restarts_and_faulty_messages_break_no_invariant(first):
    histories = [play(seed) for seed in range(first, first + 50)]
    assert {one.seed: one.breaches for one in histories if one.breaches} == {}
    thrown = {kind for history in histories for kind in history.faults}
    assert thrown == {"kill", "pause", "power cut", "lost", "late", "repeated"}
    assert sum(history.deliveries for history in histories) >= 40


def test_nor_do_they_on_a_routing():
    histories = [play(seed, plant="routed") for seed in range(15)]
    assert {one.seed: one.breaches for one in histories if one.breaches} == {}
    tasks = [task for history in histories for task in history.tasks]
    assert any(task.earlier for task in tasks), "nothing was handed over"
    assert any(task.batch > 1 for task in tasks)


def test_nor_do_they_when_maus_carry_the_batches():
    histories = [play(seed, plant="apart") for seed in range(6)]
    assert {one.seed: one.breaches for one in histories if one.breaches} == {}


@pytest.mark.parametrize(("plant", "seeds"), [("pumps", 30), ("routed", 12)])
def test_nor_do_the_commands_of_a_bad_day_at_random(plant, seeds):
    histories = [play(seed, plant=plant, lead=True) for seed in range(seeds)]
    assert {one.seed: one.breaches for one in histories if one.breaches} == {}
    given = {service for history in histories for service in history.commands}
    assert given >= {"book_scrap", "undo_done", "hold_order", "pin_order", "halt", "clear_mau"}


def test_a_routing_with_a_task_missing_or_out_of_turn_is_a_breach():
    history = play(0, plant="routed")
    evidence = Evidence.of_plant(PLANTS["routed"])
    evidence.history = history.orders
    evidence.tasks = [task for task in history.tasks if task.operation != "kit"]
    breaches = " ".join(routing_breaches(evidence))
    assert "passed kit" in breaches
    assert "before its batch had ended kit" in breaches


def test_a_seed_repeats_its_history_in_another_process():
    script = "from campaign.histories import play; print([play(seed) for seed in range(8)])"
    variables = environment(PYTHONHASHSEED="7", PYTHONPATH=python_path(ROOT / "tests"))
    again = subprocess.check_output([sys.executable, "-c", script], env=variables, text=True)
    assert again.strip() == str([play(seed) for seed in range(8)])


@pytest.mark.parametrize(
    ("safeguard", "likely_seed", "words"),
    [
        ("storing", 4, "was acknowledged, and ended 0 times"),
        ("counts", 9, "was done 2 times"),
        ("delivery-ids", 63, "came in"),
        ("resending", 23, "did not get going again"),
    ],
)
def test_the_campaign_fails_without_a_safeguard(safeguard, likely_seed, words):
    seeds = (likely_seed, *range(200))
    assert any(words in line for seed in seeds for line in play(seed, safeguard).breaches)


@pytest.mark.parametrize("launch", [False, pytest.param(True, marks=pytest.mark.stack)])
def test_real_kills_and_pauses_break_no_invariant(tmp_path, launch):
    with closing(Campaign(tmp_path, seed=1, launch=launch)) as campaign:
        campaign.begin().throw(kills=2, cuts=1, pauses=1)
        assert campaign.finish() == []
        mapped = [region.path for region in campaign.cell.node("web").memory_maps()]
    assert [path for path in mapped if "fastrtps_port" in path] == []
    assert campaign.load.evidence.last["deliveries"]


@pytest.mark.slow
def test_three_hosts_on_a_lossy_network_go_on_after_a_partition():
    probe = [*ISOLATED, "ip", "tuntap", "add", "mode", "tap"]
    if not all(map(shutil.which, ("unshare", "nsenter", "ip"))) or subprocess.call(probe):
        pytest.skip("this user cannot make network namespaces with tap devices")
    command = [
        sys.executable,
        ROOT / "benchmarks" / "recovery.py",
        "--partition=6",
        "--cut-off=cell",
    ]
    run = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "'lost'" in run.stdout


@pytest.fixture
def sound():
    """One order of two units, each of which took a bolt."""
    times = {"accepted_at": 0, "cobot_start": 1, "cobot_end": 2, "worker_start": 2, "ended_at": 5}
    order = {"id": "a", "product": "p", "quantity": 2, "state": "done", "picked": 2, **times}
    tally = {"part": "bolt", "used": 2, "carried": 0, "in_work": 0, "set_aside": 0, "owed": 0}
    state = {key: [] for key in ("alerts", "trips", "maus", "markets")}
    state |= {"time": 9, "mode": "running", "counts": {"open": 0}, "orders": [order]}
    state |= {"parts": [tally], "boxes": [{"part": "bolt", "quantity": 8}]}
    evidence = Evidence({"p": {"kit_parts": {"bolt": 1}}}, Counter(bolt=10), {"a": ("p", 2)})
    evidence.see(state)
    evidence.history, evidence.ending_events = [order], Counter(a=1)
    evidence.logs = "Set down unit 1 of order a\nSet down unit 2 of order a\n"
    evidence.logs += "Finished step 1 of trip-1\n"
    evidence.steps = {"trip-1": 1}
    assert violations(evidence) == []
    return evidence


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda e: e.acknowledged.update(b=("p", 1)), "b was acknowledged, and ended 0 times"),
        (lambda e: e.ending_events.update("a"), "ended 2 times"),
        (lambda e: e.ends_seen.add(("a", "done", 4)), "ended 2 times"),
        (lambda e: e.acknowledged.update(a=("p", 3)), "was changed"),
        (lambda e: e.acknowledged.clear(), "placed by nobody"),
        (lambda e: e.cancelled.add("a"), "its cancellation was acknowledged"),
        (lambda e: setattr(e, "logs", e.logs * 2), "step 1 of trip-1 was done 2 times"),
        (lambda e: setattr(e, "logs", "Set down unit 3 of order a"), "not in the book"),
        (lambda e: e.history[0].update(state="cancelled"), "no cancellation"),
        (lambda e: e.history[0].update(state="failed"), "more orders failed"),
        (lambda e: e.steps.clear(), "not in the ledger"),
        (lambda e: e.steps.update({"trip-1": 2}), "no device did"),
        (lambda e: setattr(e, "logs", e.logs.replace("unit 1", "")), "no device did"),
        (lambda e: e.parts.update(bolt=1), "came in"),
        (lambda e: e.products["p"]["kit_parts"].update(bolt=2), "the orders drew"),
        (lambda e: vars(e).update(has_store=True, last=e.last | {"stored": 3}), "in the store"),
        (lambda e: e.times.append(8), "from 9 to 8"),
        (lambda e: e.history[0].update(cobot_end=0), "backwards in order a"),
        (lambda e: e.last.update(mode="fault"), "did not get going"),
        (lambda e: setattr(e, "logs", "Traceback"), "crashed"),
    ],
)
def test_the_checker_names_each_kind_of_breach(sound, spoil, words):
    spoil(sound)
    assert any(words in line for line in violations(sound))
