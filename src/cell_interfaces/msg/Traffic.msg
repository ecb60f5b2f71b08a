# Who holds which lanes. Latched: the last message is the whole truth.

Reservation[] reservations  # One for each MAU.
Lane[] closed               # No trip is routed over these.
BatteryLevel[] batteries    # For a simulated MAU whose driver starts again.
