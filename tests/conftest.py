import os
import shutil
from contextlib import ExitStack, closing
from itertools import count

import pytest

from harness import stack
from harness.live_cell import CELL, LiveCell
from harness.plants import PUMP_PLANT, as_files
from harness.probe import Probe


def pytest_addoption(parser):
    parser.addoption("--require-stack", action="store_true", help="fail, not skip, without Gazebo")
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not item.config.getoption("--slow", default=False):
        pytest.skip("it would make 'make test' too long; 'make test-slow' runs it")
    if item.get_closest_marker("stack") and (lack := stack.missing()):
        if item.config.getoption("--require-stack", default=False):
            pytest.fail(lack, pytrace=False)
        pytest.skip(f"{lack}; 'make test-gazebo' runs this on a sourced ROS 2")


@pytest.fixture
def _start(tmp_path):
    cells, numbers = [], count(1)

    def start(create, plant, orders, flags, ready=True):
        plant, orders = as_files(tmp_path, plant, orders)
        flags = {"orders": orders, "state": tmp_path / "state", "port": 0} | flags
        flags = {flag: value for flag, value in flags.items() if value is not None}
        cell = create(plant, flags, tmp_path / f"terminal-{next(numbers)}.txt")
        cells.append(running.enter_context(closing(cell)))
        return cell.wait_ready() if ready else cell

    with ExitStack() as running:
        yield start
    for cell in cells:
        assert "Traceback" not in cell.logs, cell.logs


@pytest.fixture
def start_cell(_start):
    """Start `cell run` and wait until it takes orders. Starts in one test share a state folder.

    The plant is a path or a dict, the orders a path or CSV text, and each other keyword a flag.
    """

    def embedded(plant, flags, log):
        options = [f"--{flag}={value}" for flag, value in flags.items()]
        return LiveCell([CELL, "run", plant, *options], flags["state"], log)

    def start(plant=PUMP_PLANT, orders=None, ready=True, **flags):
        return _start(embedded, plant, orders, {"speed": 20} | flags, ready)

    return start


@pytest.fixture
def in_process(tmp_path):
    """Start the cell in this process, as `start_cell` does in others."""
    from harness.in_process import InProcessCell

    def start(plant=PUMP_PLANT, orders=None, state=tmp_path / "state", **options):
        state.mkdir(parents=True, exist_ok=True)
        cell = InProcessCell(*as_files(tmp_path, plant, orders), state, **options)
        cells.append(cell)
        return running.enter_context(closing(cell)).start()

    cells = []
    with ExitStack() as running:
        yield start
    for cell in cells:
        ignored = [line for line in cell.log_lines if "Ignored a message" in line]
        assert cell.has_strangers or not ignored, "the cell has refused a message of its own"


@pytest.fixture
def launch_cell(_start):
    """The same with `ros2 launch`, by default in headless Gazebo."""

    def launch(plant=PUMP_PLANT, orders=None, ready=True, **arguments):
        return _start(stack.launched_cell, plant, orders, arguments, ready)

    return launch


@pytest.fixture
def connect():
    """Join a cell's ROS domain."""
    with ExitStack() as probes:
        yield lambda cell: probes.enter_context(closing(Probe(cell.domain)))


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    # The headless shell opens no window for each test, and so takes half the CPU time.
    found = map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))
    chromium = next(filter(None, found), None)
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("there is no chromium on PATH; install it to test the web pages")
    expect.set_options(timeout=LiveCell.patience * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def page(browser):
    """A page that must raise no error, keep to its policy and ask no other host."""
    errors, requests = [], []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
        page.on("request", lambda request: requests.append(request.url))
        yield page
    assert errors == []
    assert len({url.split("/")[2] for url in requests}) == 1, requests
