# The last level that the fleet has stored for a MAU.

string mau     # A MAU of the plant.
float64 level  # [0..1]
