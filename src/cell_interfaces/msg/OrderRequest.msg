# An order that is asked for. Times are cell time.

string id         # Unique for the life of the state folder.
string product    # A product of the plant.
uint32 quantity   # [units] At least 1.
int32 priority    # A higher one goes first.
float64 release   # [s] Picking does not start before this.
float64 due -1.0  # [s] When it should be done; -1 for none.
string details    # Text to keep with it, as in Order.msg.
