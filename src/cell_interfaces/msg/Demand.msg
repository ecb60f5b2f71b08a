# When a resource will need the parts for one task. The entries of an order include the parts that it has drawn.

string order       # The order.
string product     # Its product.
uint32 quantity    # [units] In total, including those that are done.
string cobot       # The resource, if it is a cobot.
string worker      # The resource, if it is a worker.
float64 start      # [s] When the first unit's parts are, or were, needed.
float64 unit_time  # [s] From one unit to the next.
string operation   # The operation that takes the parts.
string resource    # At whose station.
