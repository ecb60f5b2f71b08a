"""The least and the greatest value of each row of a large matrix, in one compiled pass."""

from typing import Any

from cell_runtime.numba_cache import cached_njit


@cached_njit(nogil=True)
def row_ranges(matrix: Any, least: Any, most: Any) -> None:
    """Fill in each row's least and greatest value."""
    for index in range(len(matrix)):
        row = matrix[index]
        low = high = row[0]
        for column in range(len(row)):
            low, high = min(low, row[column]), max(high, row[column])
        least[index], most[index] = low, high
