"""The styles of an OpenDocument spreadsheet, as far as they change what a cell means."""

from cell_model.files.tables.table_limits import Budget
from cell_model.files.workbooks.number_format import NumberFormat, parse_format
from cell_model.files.workbooks.xml_reader import Attributes, XmlReader, without_namespaces

_DATA_STYLES = {
    f"{kind}-style"
    for kind in ("number", "currency", "percentage", "date", "time", "boolean", "text")
}
_CODES = {
    "year": "y",
    "month": "m",
    "day": "d",
    "day-of-week": "d",
    "hours": "h",
    "minutes": "m",
    "seconds": "s",
    "currency-symbol": "$",
    "scientific-number": "0E+0",
    "fraction": "?/?",
}
_MOST_PARENTS = 20
_MOST_ZEROS = 50


class StyleReader(XmlReader):
    """Collects the styles of each document that it reads.

    A data style is spelled as an Excel format code, so that one parser serves all formats.
    """

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.hidden_tables: set[str] = set()
        """The names of the styles that hide a sheet."""
        self._cell_styles: dict[str, Attributes] = {}
        self._codes: dict[str, list[str]] = {}
        self._if_positive: dict[str, str] = {}
        self._formats: dict[str, NumberFormat] = {}
        self._name = ""

    def number_format(self, style: str) -> NumberFormat:
        """Return the format of a cell style, which may come from one of its parents."""
        if style not in self._formats:
            self.budget.definitions.spend(1)
            name = self._data_style(style)
            code = self._codes.get(self._if_positive.get(name, name), [])
            self._formats[style] = parse_format("".join(part[:100] for part in code[:50]))
        return self._formats[style]

    def start(self, name: str, attributes: Attributes) -> None:
        """Handle an opening tag, if it belongs to a style."""
        if name == "style" or name in _DATA_STYLES:
            self.budget.definitions.spend(1)
            own = without_namespaces(attributes)
            self._name = own.get("name", "")
            if own.get("family") == "table-cell":
                self._cell_styles[self._name] = own
            elif name != "style":
                code = self._codes[self._name] = ["%"] if name == "percentage-style" else []
                if own.get("truncate-on-overflow") == "false":
                    code.append("[h]")
        elif name == "table-properties":
            if without_namespaces(attributes).get("display") == "false":
                self.hidden_tables.add(self._name)
        elif self.path[-1] in _DATA_STYLES:
            self._add_part(name, without_namespaces(attributes))

    def end(self, name: str) -> None:
        """Handle the end of a data style's fixed text."""
        if name == "text" and self.path[-1] in _DATA_STYLES:
            literal = "".join(self.text or ()).replace('"', "")
            self._codes[self._name].append(f'"{literal}"')
            self.text = None

    def _add_part(self, name: str, attributes: Attributes) -> None:
        self.budget.definitions.spend(1)
        code = self._codes[self._name]
        has_decimals = attributes.get("decimal-places", "0") != "0"
        if name == "text":
            self.text = []
        elif name == "map":
            self._if_positive.setdefault(self._name, attributes.get("apply-style-name", ""))
        elif name == "number":
            if attributes.get("grouping") == "true":
                code.append("#,")
            code.append("0" * min(int(attributes.get("min-integer-digits", 1)), _MOST_ZEROS) or "#")
        else:
            code.append(_CODES.get(name, ""))
        if has_decimals:
            code.append(".0")

    def _data_style(self, style: str) -> str:
        for _ in range(_MOST_PARENTS):
            attributes = self._cell_styles.get(style, {})
            if "data-style-name" in attributes:
                return attributes["data-style-name"]
            style = attributes.get("parent-style-name", "")
        return ""
