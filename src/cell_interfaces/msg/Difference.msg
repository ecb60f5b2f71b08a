# One value that a list and the cell disagree on. The values are formatted for display.

string order     # The order's id.
string field     # quantity, due, release, priority, or the name of a detail.
string stored    # As the cell has it.
string listed    # As the list has it.
string obstacle  # Why the cell cannot take the listed value; empty if it can.
bool blocks      # The obstacle stops the whole update. Otherwise only this value stays as it is.
