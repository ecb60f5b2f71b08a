# Something that was the bottleneck for a time.

string id      # A resource's id, or "supply".
string kind    # "cobot", "machine", "worker" or "supply".
float64 share  # Of the time in which anything was active, 0 to 1.
