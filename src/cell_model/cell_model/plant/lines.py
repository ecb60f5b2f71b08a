"""Paced lines, as the plant file gives them."""

from typing import Annotated

from pydantic import Field

from cell_model.plant.fields import Count, Id, Interval, Section


class LineStation(Section):
    """The parts that one unit takes at a station of the floor. `by_model` overrides `parts`."""

    id: Id
    parts: dict[Id, Count] = Field(default_factory=dict)
    by_model: dict[Id, dict[Id, Count]] = Field(default_factory=dict)

    def need(self, part: str, model: str) -> int:
        """Return how many of a part one unit of a model takes."""
        return self.by_model.get(model, {}).get(part, self.parts.get(part, 0))


class Line(Section):
    """Stations that all move their units on together, once in each `cycle_time`.

    The models come in a random sequence with the shares of `mix`, which `seed` fixes and which
    is known ahead. A line that `feeds` another follows that one's sequence, up to `buffer` units
    ahead of it.
    """

    id: Id
    cycle_time: Interval
    stations: Annotated[tuple[LineStation, ...], Field(min_length=1, max_length=500)]
    mix: dict[Id, Annotated[float, Field(gt=0, le=1e9)]] = Field(default_factory=dict)
    seed: int = 0
    feeds: Id | None = None
    buffer: Annotated[int, Field(ge=1, le=10_000)] = 1
