"""The styles that columns give to those of their cells that have none."""


class ColumnStyles:
    """The style names of the first `most` columns, which a file lists from the left."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._names: list[str] = []

    def add(self, name: str, count: int) -> None:
        """Give the next `count` columns a style."""
        self._names += [name] * min(count, self._most - len(self._names))

    def skip_to(self, column: int) -> None:
        """Leave the columns before this one without a style."""
        self.add("", column - len(self._names))

    def __getitem__(self, column: int) -> str:
        return self._names[column] if 0 <= column < len(self._names) else ""
