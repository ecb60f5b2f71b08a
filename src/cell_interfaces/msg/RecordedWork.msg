# One crew's work on one operation of one batch.

string operation    # The operation's id.
uint32 batch        # From 1.
string[] by         # The crew, with its lead first. An erased worker's name is empty.
string[] tended_by  # Who loaded and unloaded the machine.
float64 start       # [s] Cell time.
float64 end -1.0    # [s] Cell time; -1 while it is under way.
uint32 units        # [units] Finished by this crew, with those that were rejected.
bool finished       # This crew ended the operation.
string[] boxes      # The boxes that its parts came from.
