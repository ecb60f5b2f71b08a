# One worker, as the scheduler sees them.

string id        # A worker of the plant.
string order     # The order on their bench; empty when they are free.
uint32 finished  # [orders] How many they have finished.
Pace[] paces     # One for each product.
