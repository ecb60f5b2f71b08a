# A lane on which a MAU could not get on. It is listed until a MAU passes, or someone opens or closes it.

string start      # The place that the MAU came from.
string end        # The place that it could not reach.
string mau        # Who tried last.
float64 retry_at  # [s] The cell time until which MAUs go round it, where they can.
uint32 tries      # How often it was found blocked.
