"""Simulating the cyclic plans of `cell plan welding` and `cell plan machining`."""
