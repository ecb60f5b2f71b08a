# One kind of part in a kit.

string part      # Its id.
uint32 quantity  # [parts] For each unit.
string bin       # The box at the cobot's station that holds it; empty without a floor.
