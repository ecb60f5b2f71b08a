# The units that were rejected for one reason.

string reason  # As it was booked; empty if none was given.
uint64 scrap   # [units]
uint64 rework  # [units]
