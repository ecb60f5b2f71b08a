"""Errors that are a user's to fix, as opposed to bugs, and helpers for their messages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

Location = tuple[str | int, ...]

_MOST_PROBLEMS = 50
_MOST_CHOICES = 12


class InputError(Exception):
    """Bad input or a bad setting. The message names the place and the fix."""

    @classmethod
    def listing(cls, problems: Iterable[str]) -> "InputError":
        """Report all the problems of a file at once, one to a line."""
        lines = list(dict.fromkeys(problems))
        if len(lines) > _MOST_PROBLEMS:
            lines[_MOST_PROBLEMS:] = [f"... and {len(lines) - _MOST_PROBLEMS} more problems."]
        return cls("\n".join(lines))


class CellStoppedError(Exception):
    """The cell cannot go on, through no fault of the user's files."""


class UnknownEventError(TypeError):
    """A bug: an event, which is the argument, has reached code that has no case for its class."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong in a plant, at a path of keys and indices into its file."""

    location: Location
    message: str


def quote(value: object) -> str:
    """Show a user's value in a message, shortened and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def suggest(wrong: str, allowed: Iterable[str]) -> str:
    """Say what to write instead: the nearest allowed value, or else all of them."""
    choices = list(allowed)
    if not choices:
        return "None is defined; add it."
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = wrong[:200].casefold()
    near = get_close_matches(folded, by_folded, n=len(choices), cutoff=0.7)
    if len(near) == 1 or folded in by_folded:
        return f"Did you mean {quote(by_folded[near[0]])}?"
    choices = [by_folded[name] for name in sorted(near)] or choices
    more = ", ..." if len(choices) > _MOST_CHOICES else ""
    return f"Use one of: {', '.join(choices[:_MOST_CHOICES])}{more}."


def some_names(names: Sequence[str], most: int = 20) -> str:
    """Return the first `most` names, and how many more there are."""
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def count(number: int, noun: str, plural: str = "") -> str:
    """Return a number with its noun, as in "1 box" or "1,200 orders"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """Return a device's own words so that they can stand in an alert or a log line."""
    return "".join(char if char.isprintable() else " " for char in text[:200]).strip(" .")
