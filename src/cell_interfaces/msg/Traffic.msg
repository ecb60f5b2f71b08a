# Who holds which lanes. Latched: each message has the complete state.

Reservation[] reservations  # One for each MAU.
Lane[] closed               # No trip is routed over these.
BatteryLevel[] batteries    # For a simulated MAU whose driver starts again.
string[] cleared            # The MAUs that were taken off the lanes. They stand still until they are home and in service.
