"""Reading a user's file as text, whichever editor saved it."""

import codecs
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from cell_model.errors import InputError, quote
from cell_model.files.code_pages import first_non_ascii_word, likely_pages

LARGEST_FILE = 20_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WEB_ENCODING = re.compile(r"cp\d+|iso8859.*|mac-.*|koi8.*|shift_jis|euc.*|gb.*|big5.*|tis-620")
_RUN_OF_MARKS = re.compile(r"[^\w\s\x00-\x7f]{30}")
_RESAVE = "Save the file again with the encoding UTF-8"
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff")


def read_bytes(path: Path, largest: int = LARGEST_FILE) -> bytes:
    """Return a file's content, or raise InputError."""
    try:
        with path.open("rb") as file:
            content = file.read(largest + 1)
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    return within_size(path, content, largest)


def within_size(path: Path, content: bytes, largest: int = LARGEST_FILE) -> bytes:
    """Return a file's content if it has at most `largest` bytes, or raise InputError."""
    if len(content) > largest:
        raise InputError(
            f"{path}: is over {largest // 10**6} MB, the most for its kind. Cut it down."
        )
    return content


def decode(path: Path, content: bytes, encoding: str | None = None) -> str:
    """Return a file's text. Unless it is given, the encoding is what the content shows."""
    encoding = encoding or encoding_of(path, content)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        at = getattr(error, "start", 0)
        line = _unix_newlines(content[:at].decode(encoding, "ignore")).count("\n") + 1
        raise InputError(
            f"{path}:{line}: the byte 0x{content[at]:02x} is not {encoding.upper()}. {_RESAVE}."
        ) from None
    # DOS tools end a file with Ctrl-Z.
    return normalise(_unix_newlines(text).rstrip("\x1a"))


def encoding_of(path: Path, content: bytes, words: Collection[str] = (), fix: str = "") -> str:
    """Return a Unicode encoding, or else the one plausible code page.

    Raises InputError if there is none, or several. `fix` is added to its advice.
    """
    if shown := unicode_encoding(content):
        return shown
    try:
        content.decode()
    except UnicodeDecodeError as error:
        line = len(content[: error.start + 1].splitlines())
    else:
        return "utf-8"
    pages = likely_pages(content, words)
    if len(pages) == 1:
        return pages[0]
    readings = (
        f"{quote(first_non_ascii_word(content.decode(p, 'replace')))} in {p}" for p in pages
    )
    guesses = f"may read {' or '.join(readings)}" if pages else "its code page does not show"
    raise InputError(f"{path}:{line}: is not UTF-8, and {guesses}. {_RESAVE}{fix}.")


def marked_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte order mark names."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def unicode_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte order mark names, or UTF-16 if the first letter shows it."""
    if marked := marked_encoding(content):
        return marked
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return None


def declared_encoding(content: bytes, declared: str | None) -> str | None:
    """Return the code page that XML or HTML declares, unless its bytes show that it is Unicode."""
    try:
        name = codecs.lookup(declared or "").name
    except (LookupError, ValueError):
        return None
    if unicode_encoding(content) or not _WEB_ENCODING.fullmatch(name):
        return None
    try:
        content.decode()
    except UnicodeDecodeError:
        # Browsers read Latin-1 as the Windows page that extends it.
        return "cp1252" if name == "iso8859-1" else name
    return None


def guess_note(path: Path, text: str, encoding: str, fix: str = "") -> list[str]:
    """Return a note on a text whose code page was guessed, so that the user can check it."""
    if encoding.startswith("utf") or text.isascii():
        return []
    how = f"was read as {encoding}, which gives {quote(first_non_ascii_word(text))}"
    return [f"{path}: {how}. Is that garbled? {_RESAVE}{fix}."]


def normalise(text: str) -> str:
    """Make text that looks the same compare equal: accents, odd spaces and invisible marks."""
    if text.isascii():
        return text
    # Ordering a run of accents takes quadratic time, so an invisible mark breaks up long ones.
    broken_up = _RUN_OF_MARKS.sub("\\g<0>\u200b", text)
    return unicodedata.normalize("NFC", broken_up).translate(_INVISIBLE)


def _unix_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
