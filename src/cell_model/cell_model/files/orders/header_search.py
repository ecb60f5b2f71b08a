"""Finding the header of an order list, and the layout that it belongs to."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from cell_model.errors import InputError, quote, some_names
from cell_model.files.order_options import OrderFileOptions, UnknownColumnsError
from cell_model.files.orders.columns import Columns
from cell_model.files.orders.layout import Layout, Trait, common_layout, erp_layouts, own_layout
from cell_model.files.tables.headers import HEADER_WITHIN, several_tables, titles_of
from cell_model.files.tables.sheet import Line, Sheet
from cell_model.plant.order_files import ORDER_FIELDS, REQUIRED_FIELDS

_OWN_HEADER = f"Start the table with the line: {','.join(REQUIRED_FIELDS)}"


@dataclass(frozen=True)
class Header:
    """A line that may be the header, how its columns are read, and the lines below it."""

    sheet: Sheet
    line: Line
    columns: Columns
    rows: Sequence[Line]

    @property
    def titles(self) -> tuple[str, ...]:
        """The file's own headers."""
        return tuple(filter(None, self.columns.titles))

    @property
    def found(self) -> dict[str, str]:
        """The header of each field that a user could name."""
        headers = self.columns.headers
        return {field: headers[field] for field in ORDER_FIELDS if field in headers}

    @property
    def has_label_column(self) -> bool:
        """Whether the first column only labels the rows above the data."""
        return _has_label_column(self.columns.layout, self.line.cells)

    def unknown_columns(self, problems: Iterable[str]) -> UnknownColumnsError:
        """Return an error that the user can resolve by naming the columns."""
        return UnknownColumnsError(str(InputError.listing(problems)), self.titles, self.found)


def find_header(
    path: Path, sheets: Iterable[Sheet], products: Collection[str], options: OrderFileOptions
) -> Header:
    """Return the line that has a column for each required field.

    Raises UnknownColumnsError if none has, and InputError if several sheets have one.
    """
    found: list[Header] = []
    tried: list[Header] = []
    for sheet in sheets:
        for header in _possible_headers(sheet, products, options):
            if not (header.columns.missing or header.columns.absent or header.line.fault):
                found.append(header)
                break
            tried.append(header)
        if found and sheet.separator:
            break
    if not found:
        raise _no_header_error(path, tried)
    found = [each for each in found if _is_own(each.line.cells)] or found
    if len(found) > 1:
        raise several_tables(path, (header.sheet for header in found))
    found[0].columns.check_other_titles()
    return found[0]


def _possible_headers(
    sheet: Sheet, products: Collection[str], options: OrderFileOptions
) -> Iterator[Header]:
    """Yield the lines at the top of a sheet, first those with the cell's own headers."""
    top = list(enumerate(sheet.lines[:HEADER_WITHIN]))
    for index, line in sorted(top, key=lambda each: not _is_own(each[1].cells)):
        rows = sheet.lines[index + 1 :]
        yield Header(sheet, line, _read_titles(titles_of(line), rows, products, options), rows)


def _is_own(titles: Sequence[str]) -> bool:
    return _has_required(own_layout(), titles)


def _has_required(layout: Layout, titles: Sequence[str]) -> bool:
    """Tell whether a layout's own headers give an id, a product and a quantity."""
    keys = set(layout.keys(titles))
    given = {f for f, groups in layout.columns.items() if any(group & keys for group in groups)}
    return {"id", "product"} <= given and bool(given & {"quantity", "remaining"})


def _has_label_column(layout: Layout, titles: Sequence[str]) -> bool:
    return Trait.LABEL_COLUMN in layout.traits and bool(titles) and titles[0].endswith(":")


def _read_titles(
    titles: list[str], rows: Sequence[Line], products: Collection[str], options: OrderFileOptions
) -> Columns:
    """Read a line in the layout of the ERP that it fits best, or else by its headers alone."""
    plain = Columns(own_layout(), titles, rows, products, options)
    is_own = _is_own(titles)
    readings = []
    for layout in erp_layouts():
        marked = layout.is_marked(titles)
        whole = _has_required(layout, titles)
        if not (marked and whole if is_own else marked or whole):
            continue
        of_order = titles
        if _has_label_column(layout, titles):
            # Leave out that column, and the child tables that follow a gap.
            of_order = ["", *takewhile(lambda title: title not in ("", "~"), titles[1:])]
        columns = Columns(layout, of_order, rows, products, options)
        if is_own and not _keeps_own_columns(columns, plain):
            continue
        if marked or _fits_without_a_mark(columns, plain):
            native = sum(map(columns.is_native, columns.positions))
            readings.append(((not columns.missing, whole, marked, native), columns))
    return max(readings, key=lambda reading: reading[0])[1] if readings else plain


def _keeps_own_columns(columns: Columns, plain: Columns) -> bool:
    """Tell whether an ERP's layout reads the cell's own headers as the cell's layout does."""
    own = filter(plain.is_native, plain.positions)
    return all(columns.is_native(f) and columns.positions[f] == plain.positions[f] for f in own)


def _fits_without_a_mark(columns: Columns, plain: Columns) -> bool:
    """Tell whether generic headers are an ERP's, by its statuses or the extra fields it finds."""
    layout = columns.layout
    common = common_layout()
    if plain.positions.get("id") not in (None, columns.positions.get("id")):
        return False
    if Trait.HEADERS_SUFFICE in layout.traits:
        return True
    statuses = columns.cells(columns.positions["status"]) if "status" in columns.positions else ()
    if any(common.meaning(status) and not layout.meaning(status) for status in statuses):
        return False
    if any(layout.meaning(status) and not common.meaning(status) for status in statuses):
        return True
    return bool(columns.positions.keys() - plain.positions.keys())


def _no_header_error(path: Path, tried: Sequence[Header]) -> InputError:
    if not tried:
        return InputError(f"{path}:1: is empty. {_OWN_HEADER}")
    header = max(tried, key=_header_score)
    columns = header.columns
    for other in tried:
        hides_header = other.sheet is header.sheet and other.line.number <= header.line.number
        if other.line.fault and (hides_header or not columns.positions):
            return InputError(f"{path}:{other.line.number}: {other.line.fault}")
    shown = some_names([quote(title) for title in header.titles], most=60)
    if columns.absent:
        lacks = f"{' or '.join(map(quote, columns.absent))}, which --column names"
        fix = "Name one of those with --column FIELD=HEADER."
    else:
        lacks = " or ".join(map(quote, columns.missing))
        fix = (
            "Say which gives what with --column FIELD=HEADER, or with order_files.columns in the "
            f"plant. No header? {_OWN_HEADER}"
        )
    problem = f"the header has no column {lacks}. It has {shown}. {fix}"
    return header.unknown_columns([f"{path}:{header.line.number}: {problem}"])


def _header_score(header: Header) -> tuple[int, int]:
    """Return how much a line looks like a header: by the fields found, then by its words."""
    worded = sum(any(char.isalpha() for char in title[:50]) for title in header.titles)
    return (len(header.columns.positions) if len(header.titles) > 1 else 0), worded
