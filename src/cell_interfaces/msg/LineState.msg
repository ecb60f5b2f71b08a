# A paced line as the fleet has booked it.

string id             # A line of the plant.
uint64 cycles         # Cycles begun. Each draws the parts for all stations, and ends one unit.
float64 began_at      # [s] When the last one began.
string[] waiting_for  # The boxes that lack parts for the next cycle.
