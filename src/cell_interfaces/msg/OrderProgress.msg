# Progress on an order, for the scheduler. Counts are totals, so a repeat changes nothing.
# The sender repeats it until the order book shows it.

string PICK=pick
string ASSEMBLY=assembly

string order        # The order's id.
string stage        # One of the constants above.
uint32 units        # [units] Set down by the cobot, or begun by the worker, so far.
string waiting_for  # The part that holds the work up; empty otherwise.
bool stopped        # The arm has come to rest after a cancellation.
string failure      # Why the pick was given up; empty otherwise.
