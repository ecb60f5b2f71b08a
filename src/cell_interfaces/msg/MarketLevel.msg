# How much of one part a market holds.

string market    # A market of the plant.
string part      # The part.
uint64 quantity  # [parts] On its racks now.
