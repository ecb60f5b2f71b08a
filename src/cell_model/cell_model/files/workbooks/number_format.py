"""What a cell's number format, such as `dd/mm/yyyy` or `[h]:mm`, says that its number is."""

import re
from dataclasses import dataclass
from functools import lru_cache

_LONGEST_CODE = 255
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|am/pm|a/p|.', re.IGNORECASE | re.DOTALL)
_TIME_UNIT = re.compile(r"mins?|minutes?|h|hrs?|hours?|d|days?", re.IGNORECASE)

# A file names these by number alone. Only their kind matters here, not the order of their parts.
_BUILT_IN = {
    **dict.fromkeys((9, 10, 67, 68), "0%"),
    **dict.fromkeys((*range(14, 18), *range(27, 32), 34, 35, 36, *range(50, 59)), "y-m-d"),
    **dict.fromkeys((*range(71, 75), 81), "y-m-d"),
    **dict.fromkeys((18, 20, 32, 75), "h:mm"),
    **dict.fromkeys((19, 21, 33, 76), "h:mm:ss"),
    **dict.fromkeys((22, 77), "y-m-d h:mm"),
    **dict.fromkeys((45, 47, 78, 80), "mm:ss"),
    **dict.fromkeys((46, 79), "[h]:mm:ss"),
}


@dataclass(frozen=True)
class NumberFormat:
    """What a format shows. With nothing set, it shows a plain number."""

    date: bool = False
    clock: bool = False
    seconds: bool = False
    fraction: bool = False
    """Whether the seconds have decimals."""
    duration: bool = False
    percent: bool = False
    unit: str = ""
    """A unit of time behind the number, as in `0 "min"`."""
    padding: tuple[str | None, ...] = ()
    """The fixed text and the digits (None) of an id with leading zeros, as in `"WO-"0000`."""


GENERAL = NumberFormat()


def numbered_format(number: int, own_codes: dict[int, str]) -> NumberFormat:
    """Return the format with that number: one of the workbook's own, or else a built-in one."""
    return parse_format(own_codes.get(number) or _BUILT_IN.get(number, ""))


def parse_format(code: str) -> NumberFormat:
    """Return what a format code shows for a positive number."""
    return _parse(code[:_LONGEST_CODE])


@lru_cache(maxsize=1024)
def _parse(code: str) -> NumberFormat:
    tokens: list[str] = _TOKEN.findall(code)
    if ";" in tokens:
        tokens = tokens[: tokens.index(";")]
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token.lower()) for token in tokens):
        return NumberFormat(duration=True)
    symbols = "".join(token for token in tokens if len(token) == 1).lower()
    has_digits = bool(re.search(r"(?<!s)(?<!s[.,])(?<!0)[0#?]", symbols))
    if not has_digits and re.search("[ymdhs]", symbols):
        return _date_or_time(symbols)
    if "%" in symbols:
        return NumberFormat(percent=True)
    shown = [None if token == "0" else _literal(token) for token in tokens]
    if _TIME_UNIT.fullmatch(unit := "".join(filter(None, shown)).strip(" #,.")):
        prefixed = next(part for part in shown if part != "") not in (None, "#")
        if not prefixed:
            return NumberFormat(unit=unit)
    while shown and shown[-1] == "":
        shown.pop()
    if re.fullmatch(r"[ -]*0[0 /-]*0", symbols) and shown[-1] is None:
        return NumberFormat(padding=tuple(shown))
    return GENERAL


def _date_or_time(symbols: str) -> NumberFormat:
    clock = "h" in symbols or "s" in symbols
    date = "y" in symbols or "d" in symbols or not clock
    if not date and "h" not in symbols:
        return NumberFormat(duration=True)
    fraction = bool(re.search("s[.,]0", symbols))
    return NumberFormat(date=date, clock=clock, seconds="s" in symbols, fraction=fraction)


def _literal(token: str) -> str:
    """Return the text that a token shows. Colours, locales and spacing show none."""
    if len(token) == 1:
        return token
    return {'"': token[1:-1], "\\": token[1:]}.get(token[0], "")
