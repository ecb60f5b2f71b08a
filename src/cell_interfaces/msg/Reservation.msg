# The stretch of lanes that one MAU may use.

string mau        # A MAU of the plant.
string ticket     # The request that this answers; see MauState.
string[] places   # From the last place that it reached to where it may drive. It grows while the MAU names a goal.
string[] horizon  # The places planned after those: to its goal, and from there home. They may change.
