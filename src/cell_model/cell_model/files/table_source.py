"""A user's table before its header is known: where it is, and its sheets."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cell_model.errors import InputError, quote
from cell_model.files import text_file
from cell_model.files.tables.sheet import Sheet, split_text
from cell_model.files.tables.spelling import UNSTATED, Spelling
from cell_model.files.tables.table_limits import Budget, Unreadable
from cell_model.files.workbooks.formats import format_of, read_workbook

LARGEST_UNPACKED = 30_000_000

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fods"),
    *(".xml", ".html", ".htm", ".mhtml", ".mht"),
)
"""For commands that take other files too. Which format a table has is told by its content."""

_FLAG = ", or name its code page with --encoding"


@dataclass(frozen=True)
class TableSource:
    """A workbook or delimited text. An upload has its `content`, and `path` only names it."""

    path: Path
    spelling: Spelling = UNSTATED
    content: bytes | None = None

    def sheets(
        self, words: Collection[str] = (), columns: int = 200, unpacked: int = LARGEST_UNPACKED
    ) -> tuple[Iterable[Sheet], list[str]]:
        """Return a workbook's sheets or the text split by each separator, and notes on them.

        `words` are expected in the table, which helps to tell its code page. Of a workbook,
        the first `columns` are read, and at most `unpacked` bytes are unpacked.
        Raises InputError if the file is unreadable, locked, damaged or too large.
        """
        if self.content is None:
            content = text_file.read_bytes(self.path)
        else:
            content = text_file.within_size(self.path, self.content)
        notes: list[str] = []
        decode = partial(self._decode, words, notes)
        try:
            kind = format_of(content)
            if kind is None:
                return split_text(decode(content, None)), notes
            budget = Budget(columns, unpacked)
            sheets = read_workbook(kind, content, budget, decode, self.spelling.encoding)
        except Unreadable as error:
            raise InputError(f"{self.path}: {error}") from None
        notes += (
            f"{self.path}: only the first {sheet.cut_at} columns of the sheet {quote(sheet.name)} "
            "are read. Move any other that you need to the left."
            for sheet in sheets
            if sheet.cut_at
        )
        return sheets, notes

    def _decode(
        self, words: Collection[str], notes: list[str], content: bytes, declared: str | None
    ) -> str:
        """Return the text, and add a note if its code page had to be worked out."""
        stated = (
            text_file.marked_encoding(content)
            or self.spelling.encoding
            or text_file.declared_encoding(content, declared)
        )
        encoding = stated or text_file.encoding_of(self.path, content, words, _FLAG)
        text = text_file.decode(self.path, content, encoding)
        if not stated:
            notes += text_file.guess_note(self.path, text, encoding, _FLAG)
        return text
