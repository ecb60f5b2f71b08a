# How much of one part a market holds.

string market    # A market of the plant.
string part      # The part.
uint32 quantity  # [parts] On its racks now.
