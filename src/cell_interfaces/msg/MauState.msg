# Where a MAU is and what it is doing. Latched.

string IDLE=idle
string WAITING=waiting
string MOVING=moving
string HANDLING=handling
string CHARGING=charging

string id        # A MAU of the plant.
float64 x        # [m] In the floor's frame.
float64 y        # [m] In the floor's frame.
float64 heading  # [rad] Anticlockwise from the x axis.
string state     # One of the constants above; waiting is for a lane or a dock.
string place     # The last place of the lane graph that it reached.
string goal      # The place that it wants lanes to; empty when it wants none.
string ticket    # The id of its latest request for lanes. It makes a new one only while at `place`.
float64 battery  # [0..1] Its level; -1 for a MAU without one.
string blocked   # The neighbour of `place` that it could not get to, until it is granted other lanes; else empty.
bool battery_full  # The robot takes no more charge, whatever its level.
