# An open order that would suffer from a further one. Times are cell time.

string order            # Its id.
float64 due             # [s] Its due time; -1 for none.
float64 finish_without  # [s] When it would be done without the further order.
float64 finish_with     # [s] When it would be done with it; -1 for never.
bool late_anyway        # It would miss its due time without the further order too.
