# The parts that an order has taken for one operation at one station, as a total.

string operation  # An operation of the order's routing.
string resource   # The cobot, machine or worker at whose station they were taken.
uint32 units      # [units] For how many.
