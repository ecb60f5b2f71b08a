# A full box that came to its station.

string box            # The box's id.
string part           # What was in it.
float64 time          # [s] Cell time.
uint32 quantity       # [parts]
string market         # Where it was filled.
string mau            # What brought it; empty if it was fetched by hand.
string trip           # The MAU's trip; empty likewise.
string[] restockings  # The ids of the market's restockings that its parts are from, first in, first out.
