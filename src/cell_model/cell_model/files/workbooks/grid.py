"""The cells of one sheet as its reader finds them, kept within the limits on size."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container
from functools import lru_cache

from cell_model.files.tables.sheet import Line, Sheet
from cell_model.files.tables.table_limits import LAST_ROW, Budget, too_large
from cell_model.files.workbooks.cell_text import EMPTY, Cell, Kind


class Grid:
    """Takes cells in any order and gives a `Sheet`. Rows count from 1, and columns from 0.

    Every method raises Unreadable once the budget is spent.
    """

    def __init__(self, name: str, budget: Budget) -> None:
        budget.sheets.spend(1)
        self._name = name
        self._budget = budget
        self._rows: dict[int, list[Cell]] = {}
        self._hidden: list[range] = []
        self._merged_ranges: list[tuple[range, range]] = []
        self._repeated: dict[int, list[range]] = defaultdict(list)
        self._cut_at: int | None = None
        self._column_styles: list[str] = []

    def put(self, row: int, column: int, cell: Cell) -> None:
        """Set a cell. An empty one costs nothing, wherever it is."""
        if not (cell.text or cell.fault):
            return
        if row < 1 or column < 0:
            raise ValueError("a cell lies outside its sheet")
        if row > LAST_ROW:
            raise too_large(LAST_ROW, "rows")
        if column >= self._budget.columns:
            self._budget.cells.spend(1)
            self._cut_at = self._budget.columns
            return
        cells = self._rows.get(row)
        if cells is None:
            self._budget.rows.spend(1)
            cells = self._rows[row] = []
        self._budget.characters.spend(len(cell.text))
        missing = column + 1 - len(cells)
        self._budget.cells.spend(max(missing, 1))
        if missing > 0:
            cells += [EMPTY] * missing
        cells[column] = cell

    def fill(self, rows: range, columns: range, cell: Cell) -> None:
        """Set each cell of a block to the same value."""
        if not (cell.text or cell.fault):
            return
        *others, last = self.columns_to_read(columns)
        self._budget.cells.check(len(rows) * (len(others) + 1))
        self._budget.rows.check(len(rows) - 1)
        self._budget.characters.spend(len(rows) * len(others) * len(cell.text))
        for row in rows:
            # This makes the row long enough for the others, and counts them.
            self.put(row, last, cell)
            if others:
                if last >= self._budget.columns:
                    self.put(row, others[-1], cell)
                self._rows[row][columns.start : last] = [cell] * len(others)

    def columns_to_read(self, columns: range) -> range:
        """Clip columns to those that are read, plus one, so that the cut is noticed."""
        return columns[: max(self._budget.columns - columns.start, 0) + 1]

    def style_columns(self, name: str, count: int, start: int = 0) -> None:
        """Give a style to the next `count` columns, but to none before the column `start`."""
        styles = self._column_styles
        styles += [""] * (min(start, self._budget.columns) - len(styles))
        styles += [name] * min(count, self._budget.columns - len(styles))

    def column_style(self, column: int) -> str:
        """Return the style that a column gives to those of its cells that have none."""
        return self._column_styles[column] if 0 <= column < len(self._column_styles) else ""

    def hide(self, rows: range) -> None:
        """Mark rows as hidden."""
        self._budget.ranges.spend(1)
        self._hidden.append(rows)

    def merge(self, rows: range, columns: range) -> None:
        """Mark a range as merged, so that all its cells show the first one's value."""
        self._budget.ranges.spend(1)
        if rows and columns:
            self._merged_ranges.append((rows, columns))

    def repeat(self, row: int, columns: range, cell: Cell) -> None:
        """Show a merged range's value in more cells of a row, if that has values of its own."""
        cells = self._rows.get(row)
        columns = columns[: max(self._budget.columns - columns.start, 0)]
        if cells is None or not columns:
            return
        if cell.text or cell.fault:
            self._budget.cells.spend(max(len(columns), columns.stop - len(cells)))
            self._budget.characters.spend(len(columns) * len(cell.text))
            self._repeated[row].append(columns)
            cells += [EMPTY] * (columns.stop - len(cells))
        else:
            columns = columns[: max(len(cells) - columns.start, 0)]
            self._budget.cells.spend(len(columns))
        cells[columns.start : columns.stop] = [cell] * len(columns)

    def sheet(self) -> Sheet:
        """Return the rows that hold something, in order. The grid is empty afterwards."""
        numbers = sorted(self._rows)
        for rows, columns in self._merged_ranges:
            self._fill_merged(self._among(numbers, rows), rows.start, columns)
        hidden = {number for rows in self._hidden for number in self._among(numbers, rows)}
        lines = (self._line(number, hidden=number in hidden) for number in numbers)
        filled = [line for line in lines if any(line.cells) or line.cell_faults]
        return Sheet(filled, name=self._name, cut_at=self._cut_at)

    def _among(self, numbers: list[int], rows: range) -> list[int]:
        found = numbers[bisect_left(numbers, rows.start) : bisect_right(numbers, rows.stop - 1)]
        self._budget.ranges.spend(len(found))
        return found

    def _fill_merged(self, rows: list[int], top: int, columns: range) -> None:
        if columns.start < 0:
            raise ValueError("a merged range lies outside its sheet")
        first_row = self._rows.get(top, [])
        cell = first_row[columns.start] if columns.start < len(first_row) else EMPTY
        for row in rows:
            self.repeat(row, columns[1:] if row == top else columns, cell)

    def _line(self, number: int, *, hidden: bool) -> Line:
        cells = self._rows.pop(number)
        return Line(
            number,
            [cell.text for cell in cells],
            cell_faults={at: cell.fault for at, cell in enumerate(cells) if cell.fault},
            numbers=_positions(cells, Kind.NUMBER),
            times_of_day=_positions(cells, Kind.TIME_OF_DAY),
            hidden=hidden,
            merged=_shared(tuple(at for span in self._repeated.pop(number, ()) for at in span)),
        )


def _positions(cells: list[Cell], kind: Kind) -> Container[int]:
    return _shared(tuple([at for at, cell in enumerate(cells) if cell.kind is kind]))


@lru_cache(maxsize=64)
def _shared(positions: tuple[int, ...]) -> Container[int]:
    """Return one set for all rows with the same positions, to save memory."""
    return frozenset(positions) or ()
