"""The state folder: backups, reports on the past, old folders, and what can go wrong with one."""

import json
import os
import re
import resource
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest
from rclpy.qos import QoSProfile
from typer.testing import CliRunner

from cell_bringup.cli import app
from cell_bringup.clock_file import ClockMark
from cell_bringup.settings import Settings, read_inputs
from cell_bringup.state_folder import prepare
from cell_interfaces.srv import SubmitOrder
from cell_model.errors import InputError
from cell_model.state.orders import OrderRequest
from cell_scheduler.book.book_store import BookStore
from cell_scheduler.scheduler import Scheduler
from harness.live_cell import freeze, order_in, parts_in, tally
from harness.plants import PUMP_PARTS, PUMP_PLANT, ROOT, as_files, orders_csv, small_plant
from harness.probe import Probe
from mau_fleet.fleet import Fleet
from mau_fleet.inventory.events import BookFollowed
from mau_fleet.inventory.ledger_store import LedgerStore

KEPT = ROOT / "tests" / "states"
YEAR = 365 * 86400
NOBODY = 65534
PUMP_INPUTS = read_inputs(PUMP_PLANT, None)
NOW = ClockMark.read(KEPT / "2").epoch + YEAR


def start(state, plant=PUMP_PLANT, orders=None, unix_time=NOW, **settings):
    """Do what a run does before it starts its nodes."""
    inputs = PUMP_INPUTS
    if orders or plant != PUMP_PLANT:
        inputs = read_inputs(*as_files(state / "files", plant, orders))
    state.mkdir(exist_ok=True)
    return prepare(inputs, Settings(state, 0, "fcfs", "manual", **settings), unix_time)


def cell_here(*arguments):
    """Run a command that starts no node, without the cost of a process."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(KEPT / "1", tmp_path / "state")


def contents(folder):
    stored = (
        f for f in folder.iterdir() if f.suffix in (".sqlite", ".sqlite-wal", ".json", ".yaml")
    )
    return {file.name: content for file in stored if (content := file.read_bytes())}


@pytest.mark.parametrize("version", sorted(path.name for path in KEPT.iterdir() if path.is_dir()))
def test_a_folder_of_each_format_opens_whole_and_its_work_goes_on(in_process, tmp_path, version):
    folder = shutil.copytree(KEPT / version, tmp_path / "state")
    shown = json.loads((KEPT / f"{version}.json").read_text())
    cell = in_process(KEPT / version / "plant-in-use.yaml", state=folder)
    cell.wait_all_ended()
    state = cell.wait(lambda state: not tally(state, "in_work"), "the parts to be booked")
    assert (state["time"] > shown["time"], parts_in(state)) == (True, shown["parts"])
    assert state["counts"] == shown["counts at the end"]
    for order in shown["ended orders"]:
        assert order.items() <= order_in(state, order["id"]).items()
    assert "Set down unit 1 of order at-the-cobot" not in cell.logs


def test_a_backup_of_a_running_cell_runs_and_replays_as_the_cell_did(in_process, tmp_path):
    cell = in_process(orders=orders_csv(2, 2, 4, 4))
    before = cell.wait(lambda state: state["counts"]["done"], "an order")
    cell_here("backup", cell.state_folder, copy := tmp_path / "copy")
    with pytest.raises(InputError, match="exists already"):
        cell_here("backup", cell.state_folder, copy)

    restored = in_process(state=copy)
    assert restored.state()["time"] >= before["time"]
    restored.wait_all_ended()
    state = restored.wait(lambda s: not (tally(s, "in_work") or s["trips"]), "the last trip")
    assert (state["counts"]["done"], parts_in(state)) == (4, PUMP_PARTS)

    report = json.loads(cell_here("replay", copy, "--json", "--report", tmp_path / "shift.html"))
    assert (report["done"], report["output"]) == (4, 12)
    assert report["supply"]["deliveries"] >= state["deliveries"] > 0
    for order in report["orders"]:
        assert order["worker_end"] == order_in(state, order["id"])["worker_end"]
    assert "o4: 4" in (tmp_path / "shift.html").read_text()


def test_a_replay_of_a_period_counts_what_happened_in_it_and_changes_nothing(folder):
    def replay(*flags):
        return json.loads(cell_here("replay", folder, "--json", *flags))

    before, whole, shown = contents(folder), replay(), json.loads((KEPT / "1.json").read_text())
    middle = (
        sorted(order["worker_end"] for order in whole["orders"] if order["worker_end"])[1] + 0.01
    )
    early, late = replay("--until", middle), replay("--since", middle)
    assert (early["done"], late["done"]) == (2, whole["done"] - 2)
    for figure in ("distance", "deliveries", "starved_time"):
        both = early["supply"][figure] + late["supply"][figure]
        assert both == pytest.approx(whole["supply"][figure])
    picks = [o for o in whole["orders"] if o["cobot_start"] is not None]
    ends = {"picking": whole["makespan"], "cancelled": shown["ended orders"][2]["ended_at"]}
    at_cobot = sum((o["cobot_end"] or ends[o["state"]]) - o["cobot_start"] for o in picks)
    spent = whole["resources"][0]["seconds"]
    assert spent["picking"] + spent.get("waiting_for_parts", 0) == pytest.approx(at_cobot)
    with pytest.raises(InputError, match="holds nothing from that time"):
        replay("--since", "30d")
    assert contents(folder) == before


def overwrite_a_page(path):
    content = bytearray(path.read_bytes())
    content[4096 : 2 * 4096] = b"\x55" * 4096
    path.write_bytes(content)


def execute(script):
    def damage(path):
        with closing(sqlite3.connect(path)) as database:
            database.executescript(script)

    return damage


@pytest.mark.parametrize("journal", ["scheduler.sqlite", "fleet.sqlite"])
@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (overwrite_a_page, "is damaged.*Restore the folder from a backup"),
        (lambda path: path.write_bytes(b""), "is damaged"),
        (execute("UPDATE event SET body = replace(body, '1', '2')"), "is damaged"),
        (execute("PRAGMA user_version = 99"), "has format 99.*Upgrade"),
        (lambda path: path.unlink(), "is missing"),
    ],
)
def test_a_bad_journal_stops_a_run_and_a_backup_and_nothing_changes(
    folder, journal, damage, words, tmp_path
):
    damage(folder / journal)
    before = contents(folder)
    with pytest.raises(InputError, match=f"{journal}: {words}"):
        start(folder)
    with pytest.raises(InputError, match=journal):
        cell_here("backup", folder, tmp_path / "copies" / "copy")
    assert (contents(folder), list((tmp_path / "copies").iterdir())) == (before, [])


@pytest.fixture(scope="module")
def killed_once(tmp_path_factory):
    """What a kill leaves after 32 orders and as many restockings, half of them in the logs."""
    running = tmp_path_factory.mktemp("running")
    plant = PUMP_INPUTS.plant_file.plant
    start(running)
    for numbers in (range(1, 17), range(17, 33)):
        with closing(BookStore(running)) as orders, closing(LedgerStore(running)) as stock:
            scheduler = Scheduler(plant, "fcfs", orders.book)
            fleet = Fleet(plant, plant.floor, stock.ledger)
            for number in numbers:
                scheduler.submit(number, OrderRequest(f"o{number}", "pump-1", 1))
                orders.save(scheduler.take_events())
                fleet.inventory.restock(f"d{number}", "castings", "impeller", 1)
                stock.save(number, fleet.take_events())
            if 32 in numbers:
                copy = shutil.copytree(running, running.with_name(f"{running.name}-killed"))
    return copy


@pytest.fixture
def killed(killed_once, tmp_path):
    return shutil.copytree(killed_once, tmp_path / "killed")


def orders_and_restockings(state):
    with closing(BookStore(state)) as orders, closing(LedgerStore(state)) as stock:
        return len(orders.book.open), len(stock.ledger.restockings)


def flip_a_bit(log):
    content = bytearray(log.read_bytes())
    content[100] ^= 1
    log.write_bytes(content)


@pytest.mark.parametrize("damage", [flip_a_bit, lambda log: os.truncate(log, 3000), Path.unlink])
@pytest.mark.parametrize(
    ("journal", "restart", "left"),
    [("scheduler", BookStore, (16, 32)), ("fleet", LedgerStore, (32, 16))],
)
def test_a_damaged_log_stops_a_start_a_restart_a_backup_and_a_replay(
    killed, journal, restart, left, damage, tmp_path
):
    damage(killed / f"{journal}.sqlite-wal")
    before = contents(killed)
    words = (
        rf"{journal}.sqlite: is damaged.*last 16 of \d+ events.*16.0 s to 32.0 s.*delete (.*)\.$"
    )
    for attempt in (
        lambda: start(killed),
        lambda: restart(killed),
        lambda: cell_here("backup", killed, tmp_path / "copy"),
        lambda: cell_here("replay", killed),
    ):
        with pytest.raises(InputError, match=words) as refusal:
            attempt()
        assert (contents(killed), (tmp_path / "copy").exists()) == (before, False)
    Path(re.search(words, str(refusal.value))[1]).unlink()
    start(killed)
    assert orders_and_restockings(killed) == left


def test_stock_that_was_drawn_for_lost_orders_can_be_started_afresh(killed):
    with closing(BookStore(killed)) as orders, closing(LedgerStore(killed)) as stock:
        stock.save(33, [BookFollowed(orders.book.revision)])
    for name in ("scheduler.sqlite-wal", "scheduler.mark.json"):
        (killed / name).unlink()
    with pytest.raises(InputError, match=r"is newer than.*move this file and plant-in-use\.yaml"):
        start(killed)
    for name in ("fleet.sqlite", "plant-in-use.yaml"):
        (killed / name).unlink()
    start(killed)
    assert orders_and_restockings(killed) == (16, 0)


def test_a_backup_can_be_restored_over_the_folder_of_a_killed_cell(killed, tmp_path):
    start(early := tmp_path / "early", orders=orders_csv(1, 1))
    cell_here("backup", early, tmp_path / "backup")
    shutil.copytree(tmp_path / "backup", killed, dirs_exist_ok=True)
    start(killed)
    assert orders_and_restockings(killed) == (2, 0)


@pytest.mark.parametrize(
    ("deleted", "left"),
    [((), (32, 0)), (("scheduler.sqlite", "clock.json"), (0, 0))],
    ids=["stock", "stock and orders"],
)
def test_a_journal_that_is_deleted_on_purpose_starts_empty(killed, deleted, left):
    (killed / "fleet.sqlite").unlink()
    with pytest.raises(InputError, match=r"delete .*plant-in-use\.yaml to start the stock afresh"):
        start(killed)
    for name in ("plant-in-use.yaml", *deleted):
        (killed / name).unlink()
    start(killed)
    assert orders_and_restockings(killed) == left


def test_a_killed_folder_from_before_the_marks_opens_whole(killed):
    for journal in ("scheduler", "fleet"):
        (killed / f"{journal}.mark.json").unlink()
    start(killed)
    assert orders_and_restockings(killed) == (32, 32)


@contextmanager
def read_only(state):
    """Yield a read-only copy of a folder and a place to write, as a user whom permissions bind."""
    with tempfile.TemporaryDirectory(dir="/tmp") as public, pytest.MonkeyPatch.context() as patch:
        Path(public).chmod(0o777)
        patch.setattr(tempfile, "tempdir", public)
        copy = shutil.copytree(state, Path(public, "state"))
        for path in (copy, *copy.iterdir()):
            path.chmod(0o555 if path.is_dir() else 0o444)
        users = os.getresuid()
        if os.geteuid() == 0:
            os.setresuid(NOBODY, NOBODY, 0)
        try:
            with pytest.raises(PermissionError):
                (copy / "probe").touch()
            yield copy, Path(public, "backup")
        finally:
            os.setresuid(*users)


@pytest.mark.parametrize("left_by", ["a stop", "a kill", "a kill, without -shm", "format 1"])
def test_a_read_only_folder_is_backed_up_and_replayed_whole(killed, folder, left_by, tmp_path):
    state = folder if left_by == "format 1" else killed
    writable = shutil.copytree(state, tmp_path / "writable")
    expected = cell_here("replay", writable, "--json")
    # Also imports all that the commands need, which the other user may not be able to read.
    cell_here("backup", writable, tmp_path / "expected")
    if left_by == "a stop":
        for journal in state.glob("*.sqlite"):
            execute("PRAGMA wal_checkpoint")(journal)
    if left_by == "a kill, without -shm":
        for index in state.glob("*-shm"):
            index.unlink()
    assert len(list(state.glob("*-wal"))) == (2 if "kill" in left_by else 0)
    with read_only(state) as (frozen, backup):
        cell_here("backup", frozen, backup)
        assert cell_here("replay", frozen, "--json") == expected
        assert cell_here("replay", backup, "--json") == expected
        if state is killed:
            assert orders_and_restockings(backup) == (32, 32)


@pytest.mark.parametrize("size", [0, 32, 10_000, None])
@pytest.mark.parametrize("with_index", [True, False])
def test_a_damaged_log_in_a_read_only_folder_is_reported_as_such(killed, size, with_index):
    cell_here("replay", killed)
    log = killed / "scheduler.sqlite-wal"
    log.unlink() if size is None else os.truncate(log, size)
    if not with_index:
        (killed / "scheduler.sqlite-shm").unlink()
    with read_only(killed) as (frozen, _), pytest.raises(InputError, match="events are missing"):
        cell_here("replay", frozen)


def test_orders_that_arrive_together_get_their_own_answers_and_outlive_a_kill_and_a_full_disk(
    start_cell,
):
    cell = start_cell(small_plant(), workers="manual")
    names = [f"o{number}" for number in range(30)]
    asked = [(name, 1) for name in names]
    asked[3:3] = [("o1", 1), ("o2", 5), ("none", 0)]
    with closing(Probe(cell.domain)) as probe:
        deep = QoSProfile(depth=len(asked))
        client = probe.node.create_client(SubmitOrder, "/cell/submit_order", qos_profile=deep)
        assert client.wait_for_service(cell.patience)
        scheduler = freeze(cell.node("scheduler"))
        requests = (SubmitOrder.Request(id=i, product="pump-1", quantity=n) for i, n in asked)
        calls = [client.call_async(request) for request in requests]
        scheduler.resume()
        answers = [probe.outcome(call) for call in calls]
    scheduler.kill()
    repeat, other, empty = (answers.pop(3) for _ in range(3))
    assert (repeat.accepted, repeat.repeated) == (True, True)
    assert (other.error_code, empty.error_code) == (other.CONFLICT, empty.INVALID)
    assert [answer.id for answer in answers if answer.accepted] == names
    state = cell.wait(lambda s: cell.submit("last") in (200, 201) and order_in(s, "last"), "more")
    assert [order["id"] for order in state["orders"]] == [*names, "last"]

    room = (cell.state_folder / "scheduler.sqlite-wal").stat().st_size
    cell.node("scheduler").rlimit(resource.RLIMIT_FSIZE, (room, room))
    with suppress(OSError):
        assert cell.submit("unanswered") == 503
    assert cell.process.wait(cell.patience) == 2
    assert "free space" in cell.output.splitlines()[-1]
    start(cell.state_folder, small_plant())
    with closing(BookStore(cell.state_folder)) as store:
        assert list(store.book.open) == [*names, "last"]


@pytest.mark.parametrize("flags", [(), ("--until", "5h")], ids=["over it", "into it"])
def test_a_replay_does_not_count_the_time_that_the_cell_was_off_as_work(folder, flags):
    before = json.loads(cell_here("replay", folder, "--json"))
    start(folder, unix_time=ClockMark.read(folder).epoch + 36_000)
    after = json.loads(cell_here("replay", folder, "--json", *flags))
    for earlier, later in zip(before["resources"], after["resources"], strict=True):
        assert later["seconds"].pop("cell_off") > 17_000
        # The clock's mark was up to 45 s ahead when the cell was killed.
        assert later["seconds"] == pytest.approx(earlier["seconds"], abs=60)


def test_a_start_under_a_wrong_year_is_put_right_for_every_later_one(folder):
    wrong = start(folder, unix_time=NOW + YEAR).time
    assert start(folder).time == wrong
    before = json.loads(cell_here("replay", folder, "--json", "--until", "1h"))
    with closing(BookStore(folder)) as store:
        scheduler = Scheduler(PUMP_INPUTS.plant_file.plant, "fcfs", store.book)
        assert scheduler.correct_clock(wrong, NOW) == pytest.approx(YEAR, abs=0.01)
        store.save(scheduler.take_events())
    assert ClockMark.read(folder).reached <= start(folder).time == pytest.approx(wrong, abs=0.01)
    assert ClockMark.read(folder).epoch + wrong == pytest.approx(NOW, abs=0.01)
    assert json.loads(cell_here("replay", folder, "--json", "--until", "1h")) == before


def test_a_start_with_a_changed_list_adds_its_new_orders_and_notes_the_rest(tmp_path):
    assert start(tmp_path, small_plant(), orders_csv(1, 1)).notes == ()
    changed = "id,product,quantity\no1,pump-1,2\no3,pump-1,3\n"
    gone, differing = start(tmp_path, small_plant(), changed).notes
    assert ("not in the list: o2." in gone, "--update" in differing) == (True, True)
    with closing(BookStore(tmp_path)) as store:
        assert [order.quantity for order in store.book.open.values()] == [1, 1, 3]


def test_a_refused_start_with_a_new_floor_leaves_the_folder_fit_for_the_old_plant(tmp_path):
    start(tmp_path, small_plant(), orders_csv(1))
    with pytest.raises(InputError, match="another order"):
        start(tmp_path, PUMP_PLANT, "id,product,quantity\no1,pump-2,1\n")
    start(tmp_path, small_plant())
    assert not (tmp_path / "fleet.sqlite").exists()


def test_the_count_of_a_device_that_runs_elsewhere_is_not_kept_to_go_stale(folder):
    start(folder, external=("mau2",))
    assert {file.name[:4] for file in folder.glob("*.count.json")} == {"cobo", "mau1"}
