# Sent by every node once a second of wall time.

string node     # The node's name; a cobot or MAU goes by its id.
string run      # Changes when the process restarts, which loses its goals.
string problem  # Why the node cannot work yet; empty when it can.
string plant    # A checksum of those parts of its plant that only a restart changes; may be empty.
Check[] checks  # What a device needs, and what it has heard of each; may be empty.
Complaint[] complaints  # The topics on which it has lately ignored a message; may be empty.
