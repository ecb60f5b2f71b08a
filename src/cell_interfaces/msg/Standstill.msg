# Which devices must stand still. Latched: each message has the complete state.
#
# Arms and MAUs follow this themselves, so that they stop also while the supervisor is down.

bool halted        # Every arm and MAU brakes, and stays where it is until this is false.
string[] disabled  # The resources that are out of service. A MAU among them stands still too.
