# Progress of a paced line. Send it again until the stock shows it: it is a total, so a repeat is safe.

string line       # A line of the plant.
uint64 cycles     # Cycles begun, in the life of the state folder.
float64 began_at  # [s] When the last one began.
