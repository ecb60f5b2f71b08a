"""The search for a schedule. It knows only arrays: see `problem`, `timing` and `improve`."""
