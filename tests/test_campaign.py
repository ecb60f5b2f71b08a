"""A short fault campaign, and the proof that its checker can fail."""

import shutil
import subprocess
import sys
from collections import Counter
from contextlib import closing

import pytest

from campaign.faults import Campaign
from campaign.hosts import ISOLATED
from campaign.invariants import Evidence, violations
from harness.live_cell import environment
from harness.plants import ROOT
from harness.shifts import set_a_unit_down_unheard


@pytest.mark.parametrize("launch", [False, pytest.param(True, marks=pytest.mark.stack)])
def test_kills_pauses_and_faulty_messages_break_no_invariant(tmp_path, launch):
    with closing(Campaign(tmp_path, seed=1, noise=0.02, launch=launch)) as campaign:
        campaign.begin().throw(kills=4, cuts=1, pauses=1)
        assert campaign.finish() == []
        mapped = [region.path for region in campaign.cell.node("web").memory_maps()]
    assert [path for path in mapped if "fastrtps_port" in path] == []
    assert campaign.load.evidence.last["deliveries"]


def test_without_the_devices_counts_the_checker_finds_a_unit_picked_twice(tmp_path):
    with closing(Campaign(tmp_path, seed=1, speed=15, without="counts")) as campaign:
        cell = campaign.begin(ordering=False).cell
        campaign.load.place_order("pump-1", 10)
        cell.wait_order("o1", "picking")
        set_a_unit_down_unheard(cell).kill()
        campaign.kill("supervisor")
        assert any("of o1 was done 2 times" in line for line in campaign.finish())


@pytest.mark.slow
def test_three_hosts_on_a_lossy_network_go_on_after_a_partition():
    probe = [*ISOLATED, "ip", "tuntap", "add", "mode", "tap"]
    if not all(map(shutil.which, ("unshare", "nsenter", "ip"))) or subprocess.call(probe):
        pytest.skip("this user cannot make network namespaces with tap devices")
    command = [sys.executable, ROOT / "benchmarks" / "faults.py", "--partition=6", "--cut-off=cell"]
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
        (lambda e: e.times.append(8), "from 9 to 8"),
        (lambda e: e.history[0].update(cobot_end=0), "backwards in order a"),
        (lambda e: e.last.update(mode="fault"), "did not get going"),
        (lambda e: setattr(e, "logs", "Traceback"), "crashed"),
    ],
)
def test_the_checker_names_each_kind_of_breach(sound, spoil, words):
    spoil(sound)
    assert any(words in line for line in violations(sound))
