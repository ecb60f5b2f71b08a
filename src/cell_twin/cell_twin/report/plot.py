"""A frame with axes for the small charts."""

from collections.abc import Callable, Iterable, Sequence

from cell_twin.report.axes import multiples, number_step, time_step
from cell_twin.report.markup import Markup, tag
from cell_twin.report.wording import format_duration

_RIGHT = 10
_TOP = 8
_BOTTOM = 24

Levels = Callable[[float, float, float], dict[float, str]]
"""Gives the labelled grid lines from a least step, a lowest and a highest value."""


def time_levels(least: float, low: float, high: float) -> dict[float, str]:
    """Return grid lines at round durations."""
    step = time_step(least) if least > 1 else number_step(max(least, 0.1))
    return {
        level: ("\N{MINUS SIGN}" if level < 0 else "") + format_duration(abs(level))
        for level in multiples(step, low, high)
    }


class Plot:
    """Maps x from 0 to `x_end`, and a y that spans `values`, to the pixels of one chart.

    Above and below the values it leaves at least `padding` times the highest of them.
    """

    def __init__(
        self,
        size: tuple[int, int],
        x_end: float,
        values: Sequence[float],
        levels: Levels = time_levels,
        padding: float = 0.02,
    ) -> None:
        self._width, self._height = size
        low, high = min(values), max(values)
        margin = max((high - low) * 0.06, abs(high) * padding) or 1.0
        self._low = low - margin
        self._high = high + margin
        self._x_end = x_end
        self._levels = levels((self._high - self._low) / (self._height / 36), self._low, self._high)
        self._left = 14 + 6 * max(map(len, self._levels.values()), default=0)

    def x(self, value: float) -> float:
        """Return a pixel column."""
        return round(self._left + value / self._x_end * (self._width - self._left - _RIGHT), 2)

    def y(self, value: float) -> float:
        """Return a pixel row."""
        share = (self._high - value) / (self._high - self._low)
        return round(_TOP + share * (self._height - _TOP - _BOTTOM), 1)

    def points(self, points: Iterable[tuple[float, float]]) -> str:
        """Return the `points` of a polyline or polygon."""
        return " ".join(f"{self.x(x):g},{self.y(y):g}" for x, y in points)

    def column(self, style: str, index: int, low: float, high: float, tip: str) -> Markup:
        """Return a bar in the slot from x = `index` to the next."""
        slot = self.x(index + 1) - self.x(index)
        width = round(min(slot * 0.72, 26) if slot > 3 else slot, 2)
        left = round(self.x(index + 0.5) - width / 2, 2)
        height = round(max(1.0, self.y(low) - self.y(high)), 1)
        box = {"x": left, "y": self.y(high), "width": width, "height": height}
        return tag(f"rect.{style}", tag("title", tip), **box)

    def level(self, style: str, value: float) -> Markup:
        """Return a line across the chart."""
        y = self.y(value)
        return tag(f"line.{style}", x1=self.x(0), x2=self.x(self._x_end), y1=y, y2=y)

    def draw(self, name: str, labels: Iterable[tuple[float, str]], *marks: str) -> Markup:
        """Return the chart, with labels along x."""
        frame = []
        for level, text in self._levels.items():
            frame.append(self.level("grid", level))
            frame.append(tag("text.end", text, x=self._left - 6, y=self.y(level) + 4))
        for value, text in labels:
            if 3.2 * len(text) < self.x(value) < self._width - 3.2 * len(text):
                frame.append(tag("text.middle", text, x=self.x(value), y=self._height - 6))
        view = f"0 0 {self._width} {self._height}"
        return tag("svg.plot", *frame, *marks, viewBox=view, role="img", aria_label=name)
