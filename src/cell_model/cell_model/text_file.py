"""Reading a user's file as text, whichever editor saved it."""

import codecs
import unicodedata
from pathlib import Path

from cell_model.errors import InputError

LARGEST_FILE = 20_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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
    if len(content) > largest:
        raise InputError(
            f"{path}: is over {largest // 10**6} MB, the most for its kind. Cut it down."
        )
    return content


def decode(path: Path, content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32. A code page cannot be told from its bytes, so is refused."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = _unix(content[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise InputError(
            f"{path}:{line}: the byte 0x{content[error.start]:02x} is not {encoding.upper()}. "
            "Save the file again with the encoding UTF-8."
        ) from None
    # DOS tools end a file with Ctrl-Z.
    return normalise(_unix(text).rstrip("\x1a"))


def normalise(text: str) -> str:
    """Make text that looks the same compare equal: accents, odd spaces and invisible marks."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def _unix(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
