"""Learning how fast each worker is."""

from cell_model.plant import Product


class Paces:
    """Formula 5 of Sadik, Taramov and Urban: the mean of the old value and the new sample.

    The papers have one product. For several, a pace is kept as a multiple of the standard time,
    which is the same thing for one.
    """

    def __init__(self) -> None:
        self._factors: dict[str, float] = {}

    def learn(self, worker: str, factor: float) -> None:
        """Take in one finished order's time over its standard. The first sample stands alone."""
        self._factors[worker] = (self._factors.get(worker, factor) + factor) / 2

    def unit_time(self, worker: str, product: Product) -> float:
        """Return the seconds expected for one unit, to the microsecond so that ties stay ties."""
        return round(self._factors.get(worker, 1.0) * product.assembly_time, 6)
