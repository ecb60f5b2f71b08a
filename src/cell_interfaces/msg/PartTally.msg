# Where the parts of one kind are that are in no box and no market. The counts add up:
# received = in boxes + in markets + carried + in_work + used + set_aside - owed.

string part       # The part.
uint64 carried    # [parts] On MAUs.
uint64 in_work    # [parts] Drawn for orders that have not ended.
uint64 used       # [parts] In finished orders, and drawn by paced lines.
uint64 set_aside  # [parts] Drawn for orders that were then cancelled or failed.
uint64 owed       # [parts] Drawn beyond what the boxes held. They are deducted from the next refill.
int64 received    # [parts] The first stock and all restocking, as corrected by recounts.
uint64 returned   # [parts] Ever taken back to a market in a box that was replaced.
