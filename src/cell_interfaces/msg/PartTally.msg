# Where the parts of one kind are that are in no box and no market.

string part       # The part.
uint64 carried    # [parts] On MAUs.
uint64 in_work    # [parts] Drawn for orders that have not ended.
uint64 used       # [parts] In finished orders.
uint64 set_aside  # [parts] Drawn for orders that were then cancelled or failed.
uint64 owed       # [parts] Of those drawn, the ones that no box had. The next refill pays them.
