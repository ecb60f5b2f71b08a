# A part of which the open orders need more than the boxes, the markets and the MAUs hold.

string part      # The part.
uint64 missing   # [parts] How many more are needed.
string[] orders  # The first orders that cannot end for lack of it, 20 at most.
