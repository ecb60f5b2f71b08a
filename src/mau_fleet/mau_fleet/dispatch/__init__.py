"""Which boxes to replenish, and which MAU makes which trip."""
