# One box of parts at a station.

string id         # A box of the plant.
string station    # Where it stands.
string part       # What it holds.
uint32 quantity   # [parts] In it now.
uint32 capacity   # [parts] In it when full.
uint32 threshold  # [parts] At or below this, it is low.
string blocked    # Why no MAU can be sent to it; empty if one can.
float64 dry_at    # [s] When its station would lack parts by the production plan; -1 if not foreseen.
