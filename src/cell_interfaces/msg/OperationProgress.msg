# How far one order has got at one operation.

string id       # An operation of the order's routing.
uint32 done     # [units] In the batches that have ended it.
uint32 in_work  # [units] In the batches that are at it now.
