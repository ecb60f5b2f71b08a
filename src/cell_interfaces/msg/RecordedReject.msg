# Units that left a batch, as scrap or for rework.

float64 time      # [s] Cell time.
string operation  # Where it was booked.
uint32 batch      # The batch that they left.
uint32 units      # [units]
string reason     # Empty if none was given.
string back_to    # For rework, the operation that they went back to; empty for scrap.
uint32 new_batch  # For rework, the batch that they became; 0 for scrap.
