# The fleet's state. Latched: each message has the complete state.

uint64 orders_revision       # Parts are booked for the order book up to this revision.
Box[] boxes                  # Every box of the plant.
MarketLevel[] markets        # Every part in every market.
PartTally[] parts            # The rest of the parts, so that the counts add up.
Trip[] trips                 # Trips under way.
uint32 deliveries            # [boxes] Ever delivered.
MauFault[] faults            # What MAUs have given up since the cell's last start.
LineState[] lines            # Every paced line of the plant.
string proposal              # With review on: the id of the plan that waits for approval, or empty.
Trip[] proposed              # That plan's trips.
string[] off_shift           # The MAUs that are outside their shifts, and get no new trip.
BoxToFetch[] by_hand         # The low boxes that no MAU can be sent to.
WithdrawnMau[] withdrawn     # The MAUs that are out of service, or not back from it.
BlockedLane[] blocked_lanes  # Where a MAU could not get on.
Transport[] transports       # The open ones, and the last that have ended.
uint64 stored                # [units] Finished goods that have ever reached the store.
string plant                 # The edition of the plant that this goes by: see PlantEdition. May be empty.
