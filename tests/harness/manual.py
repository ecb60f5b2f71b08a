"""The manual's Markdown, read so that its examples can be run."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import yaml
from typer.testing import CliRunner

from cell_bringup.cli import app
from cell_model.errors import InputError
from harness.plants import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
TUTORIAL = DOCS / "tutorial.md"

_FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
_HEADING = re.compile(r"^#+ (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class Command:
    """A line for the shell and, in a `console` block, what the page shows as its output."""

    words: list[str]
    shown: str = ""


@dataclass(frozen=True)
class Block:
    """A fenced block, and the heading that it stands under."""

    page: Path
    heading: str
    language: str
    text: str

    def __str__(self):
        return f"{self.page.name}#{anchor(self.heading)}"

    @property
    def commands(self):
        text = self.text.replace("\\\n", "")
        if self.language == "sh":
            typed = [(line, "") for line in text.splitlines()]
        elif self.language == "console":
            typed = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)
        else:
            typed = []
        split = ((shlex.split(line, comments=True), shown) for line, shown in typed)
        return [Command(words, shown) for words, shown in split if words]


def blocks(page, language=None):
    """A page's fenced blocks in order: all, or those in one language."""
    text = page.read_text("utf-8")
    return [
        Block(page, _HEADING.findall(_FENCE.sub("", text[: fence.start()]))[-1], *fence.groups())
        for fence in _FENCE.finditer(text)
        if language in (None, fence[1])
    ]


def commands(page):
    return [command for block in blocks(page) for command in block.commands]


def prose(page):
    """A page without its fenced blocks."""
    return _FENCE.sub("", page.read_text("utf-8"))


def anchor(heading):
    """What GitHub makes of a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def anchors(page):
    return {anchor(heading) for heading in _HEADING.findall(prose(page))}


def run_offline(command):
    """Run a `cell` command in this process, and hold it to what the page shows.

    A line of `...` stands for any lines. The command may be refused only if the page shows that.
    """
    try:
        result = CliRunner().invoke(app, command.words[1:], catch_exceptions=False)
    except InputError as error:
        if not command.shown:
            raise
        output = str(error)
    else:
        assert result.exit_code == 0, result.output
        output = result.output
    if command.shown:
        lines = (".*" if line == "...\n" else re.escape(line) for line in _lines(command.shown))
        assert re.fullmatch("".join(lines), "".join(_lines(output)), re.DOTALL), output
    if "--report" in command.words:
        assert Path(command.words[command.words.index("--report") + 1]).stat().st_size
    return output


def _lines(text):
    # The line of a mistake depends on where in the file the reader has typed.
    return [re.sub(r"\.yaml:\d+:", ".yaml:", line).rstrip() + "\n" for line in text.splitlines()]


def write_tutorial_plant():
    """Follow the tutorial's first section in the current folder. Return the blocks after it."""
    steps = blocks(TUTORIAL)
    first = [block for block in steps if block.heading == steps[0].heading]
    for block in first:
        if block.language == "yaml":
            (path,) = Path().glob("*/plant.yaml")
            plant = _added(yaml.safe_load(path.read_text()), yaml.safe_load(block.text))
            path.write_text(yaml.safe_dump(plant))
        for command in block.commands:
            if command.words[0] != "source":
                run_offline(command)
    return steps[len(first) :]


def _added(old, new):
    if isinstance(old, list):
        return old + new
    return old | {key: _added(old[key], part) if key in old else part for key, part in new.items()}
