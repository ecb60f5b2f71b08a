# One order and how far it has got. Times are cell time: seconds of ROS time, -1 where not set.
#
# An order that is picked and assembled whole is PICKING, BUFFERED and ASSEMBLING in turn. Any other is IN_PROGRESS.
# It has its first cobot and worker and their starts, the units of `pick` and `assemble`, and its end as worker_end.

string QUEUED=queued
string PICKING=picking
string BUFFERED=buffered
string ASSEMBLING=assembling
string IN_PROGRESS=in_progress
string DONE=done
string CANCELLING=cancelling
string CANCELLED=cancelled
string FAILED=failed

string id                  # Unique for the life of the state folder.
string product             # A product of the plant.
uint32 quantity            # [units] How many to make.
int32 priority             # A higher one goes first.
float64 release            # [s] Picking does not start before this.
float64 due -1.0           # [s] When it should be done. Negative if that was before cell time 0.
string state               # One of the constants above.
string cobot               # Who picks the kit; empty while queued.
string worker              # Who assembles it; empty until that is decided.
uint32 picked              # [units] Set down by the cobot so far.
uint32 begun               # [units] For which the worker has taken the bench's parts so far.
string waiting_for         # The part whose box is too low to go on; empty otherwise.
string reason              # Why the order failed; empty otherwise.
float64 cobot_start -1.0   # [s] When the cobot was given the order.
float64 cobot_end -1.0     # [s] When the kit was complete.
float64 worker_start -1.0  # [s] When the worker was given the order.
float64 worker_end -1.0    # [s] When the worker pressed Done.
float64 changeover         # [s] The first part of the time on the bench, for setting it up for the product.
float64 waited             # [s] Time on the bench in finished waits: for parts, for the worker, or with the cell off.
float64 held_since -1.0    # [s] When the current wait on the bench began.
float64 starved_at_cobot   # [s] Time in finished waits for the bins.
float64 starved_on_bench   # [s] Time in finished waits for the boxes of the bench.
float64 starved_since -1.0 # [s] When the current wait for parts began.
float64 accepted_at        # [s] When it joined the queue.
float64 ended_at -1.0      # [s] When it was done, cancelled or given up.
int64 raised               # How much of its priority comes from being rushed.
uint64 revision            # The book's revision when this order last changed.
float64 off_shift          # [s] Time in finished pauses of the pick, outside the cobot's shifts or with the cell off.
float64 off_shift_since -1.0 # [s] When the current such pause began.
uint64 listed              # [units] Its quantity in the list, including units made before; 0 if it is from no list.

# Text that the cell only shows, such as the customer: on each line a name, a tab and a value.
# At most 20 lines and 1,000 characters, 60 for a name and 500 for a value. JSON has a list of {name, value}.
string details

uint32 batches 1                # Into how many batches it is split.
uint32 in_begun_batches         # [units] In the batches that have begun an operation.
OperationProgress[] operations  # In the routing's order; empty while it is queued.
Draw[] draws                    # Where its parts were taken, since it was last reopened by a Done taken back.
uint32 good                     # [units] Finished and sound, so far.
uint32 scrap                    # [units] Thrown away so far. They are made again, unless it is closed short.
uint32 rework                   # [units] Sent back to an operation so far.
bool closed_short               # No further batch is begun, so it may end with fewer good units than its quantity.
bool on_hold                    # None of its tasks starts until it is released.
string pinned                   # The resource that gets all of its operations that it can do; empty for none.
uint32 put_back                 # How often one of its tasks was taken from its crew, to be finished later.
