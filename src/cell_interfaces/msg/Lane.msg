# A straight lane, in both directions.

string start  # The place at one end.
string end    # The place at the other.
