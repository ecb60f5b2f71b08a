# Progress on a task, for the scheduler. Counts are totals, so a repeat changes nothing.
# The sender repeats it until the order book shows it.

string PICK=pick
string ASSEMBLY=assembly

string order        # The order's id.
string stage        # One of the constants above for an order that is picked and assembled whole; else empty.
uint32 units        # [units] Finished by a device, or begun by the worker, so far.
string waiting_for  # The part that holds the work up; empty otherwise.
bool stopped        # The device has come to rest after a cancellation.
string failure      # Why the task was given up; empty otherwise.
string task         # The task's id. It may be left empty where `stage` names the task.
bool broken         # The machine has broken down.
