# The scheduler's state. Latched: each message has the complete state.

uint64 revision        # Rises with every stored change, also across restarts.
float64 epoch          # [s] Unix time of cell time 0, for turning dates into cell time. See corrections.
string policy          # The scheduling policy in use.
bool paused            # True between stop and start: nothing new is given out.
uint64 start_revision  # The revision of the last start. Earlier faults count as acknowledged.
Order[] orders         # In order of arrival. Each topic says which orders it carries.
Worker[] workers       # Every worker of the plant.
uint32 open            # [orders] Not yet ended.
uint32 done            # [orders] Ever finished.
uint32 cancelled       # [orders] Ever cancelled.
uint32 failed          # [orders] Ever failed.
uint64 units           # [units] Good ones, ever. Each counts as it is finished.
float64 starved        # [s] All the finished waits for parts, summed over all tasks.
uint64 since           # On order_changes, the revision after which every changed order is here; else 0.
uint32 late            # [orders] Ever finished after their due time.
string timezone        # The IANA name of the plant's time zone; empty if the machine's has none.
bool dated             # People are shown dates, and not the time since the start.
ClockCorrection[] corrections  # Each time that the epoch was changed, the oldest first.
string[] off_shift     # The cobots and machines that are outside their shifts.
OrderFileSettings order_files  # How the plant's order lists are read.
Device[] devices       # Every cobot and machine of the plant.
Task[] tasks           # Ended ones, oldest first: 500 on orders, the new ones on order_changes. Then all that are under way.
Shortage[] shortages   # The parts that will not last for the open orders.
uint64 scrap           # [units] Ever booked as scrap.
bool halted            # True between halt and start: every arm and MAU must be at rest. It is also paused.
string[] disabled      # The cobots, machines, MAUs and workers that are out of service.
float64 pause_lost_at -1.0  # [s] When a restart ended a pause, until the next stop or start.
Transport[] transports  # The batches that the fleet is asked to carry. The stock says how far they are.
string plant           # The id of the PlantEdition that it goes by. May be empty.
