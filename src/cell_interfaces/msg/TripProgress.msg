# Progress of a trip, for the fleet. The sender repeats it until the stock topic shows it.

string trip     # The trip's id.
uint32 done     # [steps] Finished so far.
string failure  # Why the trip was given up; empty otherwise.
