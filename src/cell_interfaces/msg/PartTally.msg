# Where the parts of one kind are that are in no box and no market.

string part       # The part.
uint32 carried    # [parts] On MAUs.
uint32 in_work    # [parts] Drawn for orders that have not ended.
uint32 used       # [parts] In finished orders.
uint32 set_aside  # [parts] Drawn for orders that were then cancelled or failed.
