# A low box that no MAU can be sent to, so that someone must bring its parts by hand.

string box       # A box of the plant.
string part      # What it holds.
string market    # Where the parts are.
string station   # Where they are needed.
uint32 quantity  # [parts] As many as fit, and as the market has.
