"""The manual is true: its examples run as printed, and its links and names exist."""

import inspect
import json
import re
import shutil
from contextlib import ExitStack, closing
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest
import typer
import yaml

from cell_bringup.cli import app
from cell_scheduler.policies import POLICIES
from harness import manual
from harness.command_line import call_cell
from harness.live_cell import CELL, LiveCell, order_in, wait_until
from harness.manual import DOCS, PAGES, TUTORIAL, Command, run_offline
from harness.plants import PUMP_ORDERS, PUMP_PLANT, ROOT, pump_plant

OFFLINE = ("check", "init", "plan", "schema", "simulate", "study", "world")
PLACEHOLDER = re.compile(r"\b[A-Z]+\b")
# test_simulate_command.py installs this policy and runs it.
NOT_INSTALLED = "least-slack"

LINE_FLOOR = """
version: 1
floor:
  size: [10, 6]
  stations: [{id: axle-1, at: [8, 3], dock: [6.5, 3]}]
  markets: [{id: store, at: [0.9, 3], dock: [2.1, 3], stock: {bush: 500, bolt: 500}}]
  boxes:
    - {id: bushes, part: bush, station: axle-1, market: store, capacity: 50, threshold: 10}
    - {id: bolts, part: bolt, station: axle-1, market: store, capacity: 50, threshold: 10}
  maus: [{id: mau1, home: [4, 1]}]
  junctions: {crossing: [4, 3]}
  lanes: [[store, crossing, axle-1], [mau1, crossing]]
"""


def page_name(page):
    return page.name


def cell(*words):
    return run_offline(Command(["cell", *words]))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in a folder with the examples, and the pump shop as the reader's own files."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for file in (PUMP_PLANT, PUMP_ORDERS):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


class Terminals:
    """The tutorial's two: one for `cell run`, and one for all else."""

    def __init__(self, cleanup):
        self.runs, self.states_at_start, self.printed = [], [], {}
        self._cleanup = cleanup

    def follow(self, block):
        if block.language == "text":
            for line in block.text.splitlines():
                wait_until(lambda line=line: line in self.runs[-1].output, repr(line))
        for command in block.commands:
            if command.words[0] == "cell":
                self.printed[" ".join(command.words[1:3])] = self._type(command)

    def _type(self, command):
        words = command.words[1:]
        if words[0] in ("run", "world") and self.runs:
            # Before each of these, the text says to stop the cell.
            assert self.runs[-1].interrupt() == 0
        if words[0] in OFFLINE:
            return run_offline(command)
        if words[0] == "run":
            state = Path(words[words.index("--state") + 1])
            # At the tutorial's own speed, the test would wait 8 s for a pick.
            run = LiveCell(
                [CELL, *words, "--port=0", "--speed=4"], state, Path(f"run-{len(self.runs)}.txt")
            )
            self.runs.append(self._cleanup.enter_context(closing(run)))
            self.states_at_start.append(run.wait_ready().state())
            return run.output
        answer = self.runs[-1].command(*words)
        assert answer.returncode == 0, answer.stderr
        return answer.stdout


def test_the_tutorial_works_from_top_to_bottom(folder):
    with ExitStack() as cleanup:
        terminals = Terminals(cleanup)
        for block in manual.write_tutorial_plant():
            terminals.follow(block)
    first, second = terminals.states_at_start
    assert first["orders"] == []
    assert order_in(second, "S-1")["worker"] == "w1"
    assert re.search(r"^S-1 .* done ", terminals.printed["order list"], re.MULTILINE)
    listed = re.findall(r"^(A-\d) +lamp ", terminals.printed["order list"], re.MULTILINE)
    assert sorted(listed) == ["A-1", "A-2", "A-3", "A-4"]
    assert (folder / "shop/world/world.sdf").is_file()
    assert not any("Traceback" in run.logs for run in terminals.runs)


def offline_commands(page):
    return [
        command
        for command in manual.commands(page)
        if command.words[0] == "cell"
        and command.words[1] in OFFLINE
        and not PLACEHOLDER.search(" ".join(command.words))
        and NOT_INSTALLED not in command.words
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page != TUTORIAL and offline_commands(page)], ids=page_name
)
def test_the_offline_commands_run_and_print_what_is_shown(folder, page):
    for command in offline_commands(page):
        if command.words[1] == "study":
            # Its runs take minutes.
            cell(*command.words[1:], "--check")
        elif "--duration" in command.words and not command.shown:
            # A later option wins, and a day shows as much as a month.
            cell(*command.words[1:], "--duration", "1d")
        else:
            run_offline(command)


def test_every_command_and_option_that_is_named_exists():
    root = typer.main.get_command(app)
    unknown = [
        f"{page.name}: {' '.join(words)}"
        for page in PAGES
        for words in code_in(page)
        if words[:1] == ["cell"] and not is_understood(root, words[1:])
    ]
    assert unknown == []


def code_in(page):
    spans = [span.split() for span in re.findall(r"`([^`]+)`", manual.prose(page))]
    return spans + [command.words for command in manual.commands(page)]


def is_understood(command, words):
    if not hasattr(command, "commands"):
        options = {name for each in command.params for name in each.opts + each.secondary_opts}
        return set(re.findall(r"--[a-z-]+", " ".join(words))) <= options | {"--help"}
    if not words or not words[0][0].islower():
        return True
    return all(
        name in command.commands and is_understood(command.commands[name], words[1:])
        for name in re.split(r"\\?\|", words[0])
    )


@pytest.mark.parametrize(
    "block", [block for page in PAGES for block in manual.blocks(page, "python")], ids=str
)
def test_the_python_examples_run(folder, block):
    exec(compile(block.text, str(block), "exec"), {})


@pytest.mark.parametrize(
    "block",
    [
        block
        for page in ("plant.md", "routings.md", "calendar.md")
        for block in manual.blocks(DOCS / page, "yaml")
    ],
    ids=str,
)
def test_the_plant_examples_are_sound(folder, block):
    keys = yaml.safe_load(block.text).keys()
    whole = yaml.safe_load(LINE_FLOOR) if "lines" in keys else pump_plant()
    rest = {key: value for key, value in whole.items() if key not in keys}
    # The example stays text, since PyYAML would read 22:00 as a number.
    text = block.text if "version" in keys else block.text + yaml.safe_dump(rest)
    (folder / "plant.yaml").write_text(text)
    assert "is sound" in cell("check", "plant.yaml")


@pytest.mark.parametrize("block", manual.blocks(DOCS / "study.md", "yaml"), ids=str)
def test_the_study_examples_are_sound(folder, block):
    study = {"plant": "plant.yaml", "orders": "orders.csv"} | yaml.safe_load(block.text)
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    cell("study", "study.yaml", "--check")


def test_the_example_of_an_order_file_is_read(folder):
    (block,) = manual.blocks(DOCS / "files.md", "csv")
    (folder / "orders.csv").write_text(block.text)
    assert "2 orders, 8 units" in cell("check", "plant.yaml", "--orders", "orders.csv")


def test_the_example_of_a_supply_file_is_planned(folder):
    (block,) = manual.blocks(DOCS / "supply-planner.md", "json")
    (folder / "supply.json").write_text(block.text)
    # 5 m to the market and 7 m each way at 1 m/s, and four handlings of 21 s.
    assert "Time 103.0 s, distance 19.0 m" in cell("plan", "supply", "supply.json")


@pytest.mark.parametrize("policy", POLICIES)
def test_the_pump_shops_makespan_is_true_and_stands_once(policy):
    run = call_cell("simulate", PUMP_PLANT, "--orders", PUMP_ORDERS, "--policy", policy, "--json")
    makespan = f"{json.loads(run.stdout)['makespan']:.1f}"
    assert f"| `{policy}` | {makespan} |" in (DOCS / "benchmarks.md").read_text()
    assert [page.name for page in PAGES if makespan in page.read_text()] == ["benchmarks.md"]


def test_every_link_and_anchor_resolves():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", manual.prose(page)):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in manual.anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []


def api_page():
    """Each module of docs/python.md, with its rows' names and their parameters as printed."""
    section = re.compile(r"^## `(.+)`\n((?:(?!## ).*\n)*)", re.MULTILINE)
    row = re.compile(r"^\| `([\w.]+)(\(.*?\))?` \|", re.MULTILINE)
    sections = section.findall(manual.prose(DOCS / "python.md"))
    return {module: dict(row.findall(text)) for module, text in sections}


def test_the_api_page_names_what_the_modules_export():
    public = ("cell_scheduler.policy", "cell_scheduler.welding", "cell_scheduler.machining")
    exported = {module: set(import_module(module).__all__) for module in public}
    named = {module: {name.split(".")[0] for name in rows} for module, rows in api_page().items()}
    assert named == exported | {"cell_model.errors": {"InputError"}}


def test_the_api_page_gives_the_true_signatures():
    for module, rows in api_page().items():
        for name, printed in rows.items():
            member = attrgetter(name)(import_module(module))
            if hasattr(member, "model_rebuild"):
                member.model_rebuild()  # A model has its signature only once it has been used.
            if printed:
                parameters = inspect.signature(member).parameters.values()
                bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
                # What ends in `...` gives only the first parameters.
                assert str(inspect.Signature(bare)).startswith(printed.removesuffix("...)")), name
