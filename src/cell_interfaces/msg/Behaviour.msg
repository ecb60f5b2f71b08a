# One node of the supervisor's tree, as the last tick left it.

string name    # The condition that it checks, or its action.
uint8 depth    # [levels] Below the root. Its parent is the last node before it that is less deep.
string kind    # sequence, selector, parallel, decorator or leaf.
string status  # success, failure or running; invalid if the tick did not reach it.
