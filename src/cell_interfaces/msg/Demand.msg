# When a cobot or a worker will need the parts for an order.

string order       # The order.
string product     # Its product.
uint32 quantity    # [units] In total, including those that are done.
string cobot       # Who picks it; empty for an assembly.
string worker      # Who assembles it; empty for a pick.
float64 start      # [s] When the first unit's parts are, or were, needed.
float64 unit_time  # [s] From one unit to the next.
