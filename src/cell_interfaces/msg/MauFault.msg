# A failed trip, which restricts a MAU until the cell's next start.

string mau     # A MAU of the plant.
string place   # The place that it is no longer sent to; empty if it gets no trips at all.
string reason  # Why its trip failed.
