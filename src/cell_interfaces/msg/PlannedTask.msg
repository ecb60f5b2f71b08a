# Who should do one task, and when. Times are cell time.

string id         # As in Task.msg.
string order      # An open order.
string operation  # An operation of its routing.
uint32 batch      # The batch's number, from 1.
uint32 quantity   # [units] In the batch.
string[] by       # The resources that it holds. Until it starts, they may change.
float64 start     # [s] When it began or should begin.
float64 end       # [s] When it should end.
