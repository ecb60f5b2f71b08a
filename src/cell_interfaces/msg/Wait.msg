# Time that resources lost to one cause.

string cause     # Such as "waiting_for_parts" or "broken_down".
float64 seconds  # [s]
