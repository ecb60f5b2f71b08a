# Where and when one open order should run. Times are cell time, and -1 for an order that cannot end.

string order               # An open order.
string reason              # One sentence on why it runs where and when it does, or why it cannot.
string worker              # Who should assemble it. Until they begin, this may change.
float64 cobot_start -1.0   # [s] When its pick began or should begin.
float64 worker_start -1.0  # [s] When its assembly began or should begin.
float64 finish -1.0        # [s] When it should be done.
float64 earliest -1.0      # [s] The start of the 80% interval: one order in ten ends sooner.
float64 latest -1.0        # [s] Its end: one order in ten ends later.
float64 lateness           # [s] How far finish is past the due time; 0 if it is not.
