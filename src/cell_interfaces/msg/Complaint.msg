# A message that a node has ignored a moment ago, because it cannot be right.

string topic   # Relative to the cell's namespace, unless it begins with a slash.
string reason  # What was wrong with it. Text from that message is quoted and shortened.
