# One box of parts at a station.

string id         # A box of the plant.
string station    # Where it stands.
string part       # What it holds.
uint32 quantity   # [parts] In it now.
uint32 capacity   # [parts] In it when full.
uint32 threshold  # [parts] At or below this, a trip starts.
string blocked    # Why its last trip failed; no other starts until the cell's next start.
