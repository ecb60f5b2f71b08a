"""A user's table before its header is known: where it is, and its sheets."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from cell_model.errors import InputError
from cell_model.files.sheet import Sheet, split_text
from cell_model.files.spelling import UNSTATED, Spelling
from cell_model.files.text_file import decode, encoding_of, guess_note, marked_encoding, read_bytes

LARGEST_UNPACKED = 30_000_000

_FLAG = ", or name its code page with --encoding"


@dataclass(frozen=True)
class TableSource:
    """A CSV or xlsx file. One that was uploaded has its `content`, and `path` only names it."""

    path: Path
    spelling: Spelling = UNSTATED
    content: bytes | None = None

    def sheets(
        self, words: Collection[str] = (), columns: int = 200, unpacked: int = LARGEST_UNPACKED
    ) -> tuple[Iterable[Sheet], list[str]]:
        """Return a workbook's sheets or the text split by each separator, and notes on them.

        `words` are expected in the table, which helps to tell its code page.
        """
        path = self.path
        content = read_bytes(path) if self.content is None else self.content
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{path}: is an old or locked Excel file. Save it as plain xlsx or CSV."
            )
        if content.startswith(b"PK\x03\x04"):
            from cell_model.files.workbook import read_workbook

            return read_workbook(path, content, columns, unpacked), []
        if stated := marked_encoding(content) or self.spelling.encoding:
            return split_text(decode(path, content, stated)), []
        encoding = encoding_of(path, content, words, _FLAG)
        text = decode(path, content, encoding)
        return split_text(text), guess_note(path, text, encoding, _FLAG)
