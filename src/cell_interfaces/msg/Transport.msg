# One load that a MAU is to carry from one dock to another.

string WAITING=waiting
string ABOARD=aboard
string DELIVERED=delivered
string CANCELLED=cancelled

string id       # As it was asked for. Those of batches begin with "batch-".
string start    # The station or market where it is loaded.
string end      # Where it is unloaded.
string load     # What it is, in words.
string order    # For a batch, its order; else empty.
uint32 goods    # [units] For a finished batch on its way to the store; else 0.
string state    # One of the constants above.
string mau      # The MAU that has it aboard, or has delivered it; else empty.
string blocked  # Why no MAU can be sent for it; else empty.
