"""The behaviour tree that carries picks and trips out and watches over the cell."""
