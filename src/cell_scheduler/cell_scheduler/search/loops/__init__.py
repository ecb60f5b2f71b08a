"""The inner loops of the search, written in the part of Python that Numba can compile."""
