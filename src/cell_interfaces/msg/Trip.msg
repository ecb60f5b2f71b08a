# A supply trip that has been given to a MAU and is not over.

string id         # Unique for the life of the state folder.
string mau        # Who makes it.
TripStep[] steps  # In order.
uint32 done       # [steps] Finished so far.
uint32 firm       # [steps] Released to the MAU. Those after them may still be planned anew.
