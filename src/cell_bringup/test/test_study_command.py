import csv
import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from cell_bringup import cli
from cell_twin.study import fingerprint

live = pytest.importorskip("harness.live_cell", reason="the whole-system harness is not here")

EXAMPLES = Path(__file__).parents[3] / "examples"

PLANT = """version: 1
products: [{id: p, cobot_time: 2, assembly_time: 4}]
cobots: [{id: c}]
workers: [{id: w}]
simulation: {workers: [{id: w, variation: 0.3}]}
"""

# It goes by arrival and notes each run. The size of the buffer tells it how to misbehave.
POLICY = """
import os, pathlib, time
from cell_scheduler.policy import Pick

class Probe:
    begun = False

    def pick(self, situation, candidates):
        if not self.begun:
            self.begun = True
            self.begin(situation.plant.buffer, pathlib.Path(os.environ["PROBE"]))
        return Pick(candidates[0], None)

    def assemble(self, situation, worker, candidates):
        return candidates[0]

    def begin(self, buffer, folder):
        print("a policy may print")
        with (folder / "begun").open("a") as log:
            log.write(f"{buffer} {os.getpid()}\\n")
        while buffer == 3 and (folder / "hold").exists():
            time.sleep(0.01)
        if buffer == 7:
            raise KeyError("seven")
        if buffer == 8:
            os._exit(8)
"""

LOOPBACK_ONLY = """
import os, sys

def check(event, arguments):
    if event in ("socket.connect", "socket.bind") and isinstance(arguments[1], tuple):
        if arguments[1][0] not in ("127.0.0.1", "::1"):
            open(os.environ["PROBE"] + "/strayed", "a").write(repr(arguments[1]))
            raise PermissionError("not loopback")

sys.addaudithook(check)
"""


class Bench:
    """A folder with a study, a plugged-in policy, and the processes that a test starts."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.inputs, self.plugins, self.hold = folder / "in", folder / "plugins", folder / "hold"
        info = self.plugins / "probe-1.dist-info"
        info.mkdir(parents=True)
        self.inputs.mkdir()
        (info / "METADATA").write_text("Name: probe\nVersion: 1\n")
        (info / "entry_points.txt").write_text("[cobot_cell.policies]\nprobe = probe:Probe\n")
        (self.plugins / "probe.py").write_text(POLICY)
        (self.plugins / "sitecustomize.py").write_text(LOOPBACK_ONLY)
        (self.inputs / "plant.yaml").write_text(PLANT)
        (self.inputs / "orders.csv").write_text("id,product,quantity\na,p,3\nb,p,1\nc,p,2\n")
        (folder / "begun").touch()

    def write(self, grid, replications=2):
        (self.inputs / "study.yaml").write_text(
            f"plant: plant.yaml\norders: orders.csv\nreplications: {replications}\n"
            f"grid: {{policy: probe, {grid}}}\n"
            "cost: {per_unit: {buffer: 1}}\ntarget: {output: 6}\n"
        )

    def start(self, *command):
        paths = os.pathsep.join([str(self.plugins), *filter(None, [os.getenv("PYTHONPATH")])])
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("w") as errors:
            process = subprocess.Popen(
                # A shell ignores SIGINT for what it runs in the background, and that is inherited.
                ["env", "--default-signal=INT", *map(str, command)],
                cwd=self.folder,
                env=live.environment(PYTHONPATH=paths, PROBE=str(self.folder)),
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                start_new_session=True,
            )
        process.errors = log.read_text
        self.processes.append(process)
        return process

    def study(self, *flags):
        return self.start(live.CELL, "study", self.inputs / "study.yaml", "--json", *flags)

    def dask(self, *arguments):
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        return self.start(sys.executable, "-m", "dask", *arguments, *loopback)

    def begun(self):
        """The buffer and the process of each run that has begun."""
        lines = (self.folder / "begun").read_text().splitlines()
        return [tuple(map(int, line.split())) for line in lines]

    def held(self, number=1):
        """Wait for that many runs to have come to the hold, and return their processes."""

        def there():
            return [pid for buffer, pid in self.begun() if buffer == 3]

        live.wait_until(lambda: len(there()) >= number, "a held run")
        return there()


@pytest.fixture
def bench(tmp_path):
    yield (bench := Bench(tmp_path))
    for process in bench.processes:
        process.kill()
        process.communicate()
    assert not (tmp_path / "strayed").exists()


@pytest.fixture
def cell(monkeypatch, capsys, tmp_path):
    """Run a command in this process, and return its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["cell", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            cli.main()
        return end.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def study_here(bench, cell, monkeypatch):
    """Run the bench's study in this process, and return its status, document and errors."""
    monkeypatch.syspath_prepend(bench.plugins)
    monkeypatch.setenv("PROBE", str(bench.folder))

    def run(*flags):
        # A process reads its code only once.
        fingerprint.code_digest.cache_clear()
        status, output, errors = cell("study", bench.inputs / "study.yaml", "--json", *flags)
        return status, json.loads(output or "null"), errors

    yield run
    sys.modules.pop("probe", None)


@pytest.fixture
def pumps(tmp_path):
    (tmp_path / "pumps.yaml").write_text(
        f"plant: {EXAMPLES}/pump_cell/plant.yaml\norders: {EXAMPLES}/pump_cell/orders.csv\n"
        "replications: 2\nseed: 4\ngrid: {policy: edd, maus: [1, 2]}\n"
        "cost: {mau: 10}\ntarget: {output: 20}\n"
    )
    return tmp_path / "pumps.yaml"


def finish(process, status=0):
    output, _ = process.communicate(timeout=60)
    assert process.returncode == status, process.errors()
    assert "Traceback" not in process.errors()
    return json.loads(output) if output else None


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_run_of_a_study_is_what_simulate_gives_for_its_seed(cell, pumps):
    status, output, _ = cell("study", pumps, "--jobs", 1)
    assert (status, "Cheapest set-up that meets the target: maus 1." in output) == (0, True)
    run = list(csv.DictReader(Path("pumps-results/runs.csv").read_text().splitlines()))[1]
    shop = EXAMPLES / "pump_cell"
    flags = ("--orders", shop / "orders.csv", "--policy", "edd", "--maus", 1, "--seed", 5, "--json")
    alone = json.loads(cell("simulate", shop / "plant.yaml", *flags)[1])
    assert (run["maus"], run["seed"]) == ("1", "5")
    assert [float(run[key]) for key in ("output", "makespan", "distance")] == pytest.approx(
        [alone["output"], alone["makespan"], alone["supply"]["distance"]]
    )
    assert "maus 1" in Path("pumps-results/report.html").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--jobs", 0), "--jobs: 0 is out of range"),
        (("--replications", 0), "--replications: 0 is out of range"),
        (("--duration", "long"), "--duration: 'long' is not a time"),
        (("--out", "pumps.yaml"), "cannot hold the study's results"),
        (("--cluster", ""), "is not a scheduler's address"),
        (("--cluster", "127.0.0.1:99999"), "is not a scheduler's address"),
        (("--cluster", "127.0.0.1:1", "--jobs", 2), "Leave one flag out"),
    ],
)
def test_a_bad_flag_ends_with_status_2(cell, pumps, flags, words):
    status, output, errors = cell("study", pumps, *flags)
    assert (status, output, words in errors) == (2, "", True)


def test_check_runs_and_writes_nothing(cell, pumps):
    status, output, _ = cell("study", pumps, "--check", "--json")
    assert (status, [one["cost"] for one in json.loads(output)["set_ups"]]) == (0, [10, 20])
    assert not Path("pumps-results").exists()


def test_an_input_is_never_overwritten(cell, pumps):
    text = pumps.read_text()
    status, _, errors = cell("study", pumps.rename("table.csv"), "--out", ".")
    assert (status, "is an input" in errors, Path("table.csv").read_text()) == (2, True, text)


def test_without_dask_the_extra_is_named(cell, pumps, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, errors = cell("study", pumps, "--cluster", "tcp://127.0.0.1:1")
    assert (status, "pip install '.[cluster]'" in errors) == (2, True)


def test_a_scheduler_that_does_not_answer_is_named(cell, pumps, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("cell_twin.study.execution.cluster._CONNECT_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        status, _, errors = cell("study", pumps, "--cluster", address)
    assert (status, f"no Dask scheduler answers at {address}" in errors) == (2, True)


def test_a_study_goes_on_after_ctrl_c_and_after_a_kill_and_leaves_no_process(bench, study_here):
    bench.write("buffer: [1, 2, 3]")
    bench.hold.touch()
    first = bench.study("--jobs", 1)
    (worker,) = bench.held()
    status, _, errors = study_here()
    assert (status, "another study is writing to this folder" in errors) == (2, True)
    os.killpg(first.pid, signal.SIGINT)
    finish(first, 130)
    assert "Stopped with 2 of 6 runs done" in first.errors()
    assert has_ended(worker)

    second = bench.study("--jobs", 1)
    worker = bench.held(2)[-1]
    second.kill()
    live.wait_until(lambda: has_ended(worker), "the worker to end with its study")
    with (bench.folder / "study-results" / "finished.jsonl").open("a") as store:
        store.write('{"key": "cut of')

    bench.hold.unlink()
    status, document, _ = study_here("--jobs", 1)
    assert status == 0
    assert [buffer for buffer, _ in bench.begun()] == [1, 2, 3, 3, 3, 1, 2, 3]
    assert document["cheapest"] == {"policy": "probe", "buffer": "1"}
    assert (study_here()[:2], len(bench.begun())) == ((0, document), 8)

    (bench.plugins / "probe.py").write_text(POLICY + "\nCHANGED = True\n")
    assert (study_here("--jobs", 1)[:2], len(bench.begun())) == ((0, document), 8 + 6)


def test_runs_that_fail_die_or_get_stuck_do_not_lose_the_rest(bench):
    short = "{shifts: [{id: s, start: 0s, end: 3s}], workers.w.shifts: [s]}"
    bench.write(f"buffer: [7, 8, 9], day: {{short: {short}, long: null}}", replications=1)
    document = finish(bench.study("--jobs", 1), 1)
    runs = [set_up["runs"][0] for set_up in document["set_ups"]]
    assert [run["status"] for run in runs] == ["failed"] * 4 + ["stuck", "ok"]
    assert "KeyError: 'seven'" in runs[1]["note"]
    assert "status 8" in runs[3]["note"]
    assert "No shift is left" in runs[4]["note"]
    assert document["cheapest"] == {"policy": "probe", "buffer": "9", "day": "long"}
    stored = (bench.folder / "study-results" / "finished.jsonl").read_text().splitlines()
    assert [json.loads(line)["status"] for line in stored] == ["stuck", "ok"]


def test_a_cluster_that_loses_a_worker_gives_the_same_table_as_the_local_cores(bench, study_here):
    pytest.importorskip("distributed")
    bench.write("buffer: [1, 2, 3]", replications=4)
    card = bench.folder / "scheduler.json"
    scheduler = bench.dask("scheduler", "--port", 0, "--scheduler-file", card)
    status, local, _ = study_here("--out", "local")
    assert status == 0
    assert len({run["makespan"] for run in local["set_ups"][0]["runs"]}) == 4
    live.wait_until(lambda: card.exists() and card.read_text().endswith("}"), "the scheduler")
    address = json.loads(card.read_text())["address"]

    bench.hold.touch()
    study = bench.study("--out", "cluster", "--cluster", address)
    live.wait_until(lambda: "waiting for a worker" in study.errors(), "the study to connect")
    away = bench.inputs.rename(bench.folder / "away")
    flags = ("--no-nanny", "--nthreads", 1, "--local-directory", bench.folder)
    workers = [bench.dask("worker", address, *flags) for _ in range(2)]
    assert set(bench.held(4 + 2)[4:]) == {worker.pid for worker in workers}
    workers[0].kill()
    workers[0].wait()
    bench.hold.unlink()
    finish(study)
    assert len(bench.held()) > 4 + 4
    for name in ("table.csv", "runs.csv", "report.html"):
        ours, theirs = (bench.folder / place / name for place in ("local", "cluster"))
        assert ours.read_bytes() == theirs.read_bytes()

    away.rename(bench.inputs)
    bench.hold.touch()
    before = len(bench.held())
    orphan = bench.study("--out", "orphan", "--cluster", address)
    bench.held(before + 1)
    scheduler.kill()
    finish(orphan, 1)
    assert "The finished runs are kept" in orphan.errors()
