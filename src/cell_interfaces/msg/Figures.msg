# What the cell has done in the last hour. Latched. docs/figures.md defines each figure.

float64 span                # [s] An hour, or the time since the first order.
uint64 units                # [units] Good ones, each counted as it is finished.
uint32 orders               # [orders] Finished.
uint32 late                 # [orders] Of those, finished after their due time.
float64 starved             # [s] Waits for parts, summed over the resources.
ResourceFigures[] use       # Every cobot, machine and worker.
float64 worker_use -1.0     # The use of all workers together, 0 to 1; -1 if nobody was present.
uint64 scrap                # [units] Booked as scrap.
uint64 rework               # [units] Sent back to an operation.
RejectReason[] reasons      # Why, the most frequent first.
Wait[] waits                # Summed over the resources, the longest first.
string bottleneck           # A resource's id, or "supply"; empty if nothing was done.
Bottleneck[] bottlenecks    # All that were the bottleneck for a time, the longest first.
