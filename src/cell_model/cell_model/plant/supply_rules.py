"""The plant's `supply:` section: when boxes are sent for, and how trips are planned."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field, model_validator

from cell_model.plant.fields import Duration, Section, Share

SupplyPolicy = Literal["predictive", "threshold"]
Method = Literal["best", "sampling"]

_Weight = Annotated[float, Field(ge=0, le=1e6)]


class Weights(Section):
    """How much a plan's time and its distance count."""

    time: _Weight = 0.5
    distance: _Weight = 0.5

    @model_validator(mode="after")
    def _count_something(self) -> "Weights":
        if not self.time and not self.distance:
            raise ValueError("both weights are 0. Give time or distance a weight above 0.")
        return self


class Sampling(Section):
    """The three parameters of the search of Kousi and others (2018)."""

    decision_horizon: Annotated[int, Field(ge=1, le=1000)] = 2
    sampling_rate: Annotated[int, Field(ge=1, le=10_000)] = 5
    max_alternatives: Annotated[int, Field(ge=1, le=100_000)] = 50


class SupplyRules(Section):
    """`predictive` aims to have a box swapped `margin` seconds before it would run dry.

    It fills free shelves with boxes that hold no more than `fill_below` of their capacity.
    With `review`, no trip starts until someone has approved its plan.
    """

    policy: SupplyPolicy = "predictive"
    margin: Duration = 20.0
    fill_below: Share = 0.2
    method: Method = "best"
    weights: Weights = Field(default_factory=Weights)
    sampling: Sampling = Field(default_factory=Sampling)
    review: bool = False


class ReorderRule(NamedTuple):
    """One box's parts for a unit, and the parts at or below which it is low."""

    unit_need: int
    threshold: int

    def least_refill(self, quantity: int) -> int:
        """Return the fewest parts that are worth a trip to the box while it holds so many.

        A box that arrives low would be sent for again at once, so it goes only to a dry station.
        """
        return 1 + (quantity if quantity < self.unit_need else max(quantity, self.threshold))
