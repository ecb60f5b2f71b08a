# One node of the supervisor's tree, as the last tick left it.

string name    # What it asks or does.
uint8 depth    # [levels] Below the root. Its parent is the last node before it that is less deep.
string kind    # sequence, selector, parallel, decorator or leaf.
string status  # success, failure or running; invalid where the tick did not come.
