# Who holds which lanes. Latched: the last message is the whole truth.

Reservation[] reservations  # One for each MAU.
