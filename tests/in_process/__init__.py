"""The whole cell in one process, without DDS, on a clock that the test advances."""
