# One worker, as the scheduler sees them.

string BREAK=break
string OFF_SHIFT=off_shift
string OUT_OF_SERVICE=out_of_service

string id          # A worker of the plant.
string order       # The order on their bench; empty when they are free.
uint32 finished    # [tasks] How many they have finished.
Pace[] paces       # One for each operation that they can lead. With over 20 products, only for some that have open orders.
float64 variation  # [1] How much their time varies by task: the standard deviation of its logarithm.
string product     # What their bench is set up for; empty before their first order.
string away        # BREAK if they have said so, OFF_SHIFT by the plant's shifts and their breaks, OUT_OF_SERVICE if sent home, or empty.
bool needs_help    # They have called for help, and nobody has answered.
string task        # An opaque id of what is on their bench; empty when they are free.
string notice      # What was done to their task, until they acknowledge it; empty otherwise.
uint64 notice_id   # What acknowledge_notice names it by.
string last_done   # The task whose Done they may try to take back; empty if there is none.
