# Work on a task before it was handed over.

string worker    # Who did it; empty if they have been erased.
float64 seconds  # [s] Their work on its units, without the changeover and waits.
