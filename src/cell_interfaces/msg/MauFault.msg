# What a MAU is spared until the cell's next start.

string mau     # A MAU of the plant.
string place   # Where it is sent no more; empty if it gets no more trips at all.
string reason  # Why its trip failed.
