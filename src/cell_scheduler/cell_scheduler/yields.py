"""How much of each operation's work is done again because of scrap and rework."""

from collections import Counter
from dataclasses import dataclass, field

_PRIOR_UNITS = 20
"""Each operation counts as having passed so many units without a loss."""

_MEMORY = 2000
"""Once an operation has passed so many units, its counts are halved."""


def operation_key(product: str, operation: str) -> str:
    """Return what stands for a product's operation. No operation has a slash in its id."""
    return f"{product}/{operation}"


@dataclass
class Yields:
    """By operation: the units that have passed it, and those of them that must pass it again."""

    passed: Counter[str] = field(default_factory=Counter)
    repeated: Counter[str] = field(default_factory=Counter)

    def count_pass(self, product: str, operation: str, units: int) -> None:
        """Count the units of a finished task."""
        key = operation_key(product, operation)
        self.passed[key] += units
        if self.passed[key] > _MEMORY:
            self.passed[key] //= 2
            if key in self.repeated:
                self.repeated[key] //= 2

    def count_repeat(self, product: str, operation: str, units: int) -> None:
        """Count units on which an operation was spent in vain."""
        self.repeated[operation_key(product, operation)] += units

    def factors(self) -> dict[str, float]:
        """Return the passes that one good unit takes, for each operation where that is over 1."""
        return {
            key: 1 + repeated / (max(self.passed[key] - repeated, 0) + _PRIOR_UNITS)
            for key, repeated in self.repeated.items()
        }
