# A failed trip, which restricts a MAU until it is retried or the cell is resumed.

string mau     # A MAU of the plant.
string place   # The place that it is no longer sent to; empty if it gets no trips at all.
string reason  # Why its trip failed.
