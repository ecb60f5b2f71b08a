# One operation on one batch of an order, once it has been given out. Times are cell time, -1 where not set.

string WORK=work
string LOAD=load
string UNLOAD=unload

string id           # Opaque. A task that was handed over has one ended entry for each earlier crew.
string order        # The order's id.
string product      # Its product.
string operation    # An operation of the product's routing.
uint32 batch        # The batch's number, from 1.
uint32 quantity     # [units] In the batch; 1 for loading or unloading.
string[] by         # The resources that it holds. The first is the lead, who draws the parts and ends it.
uint32 mode         # Which of the operation's modes, from 0.
string phase        # WORK, or one visit of a tender to the machine that does the work.
string machine      # The machine that is loaded or unloaded; empty for WORK.
bool whole          # Its order is picked and assembled whole.
string tray         # The worker whose buffer takes a kit; empty for the shared one.
uint32 units        # [units] Finished by a device, or begun by a worker, so far.
uint32 allowed      # [units] A device works up to this total, and then waits to be allowed more.
uint32 unloaded     # [units] Taken out of a tended machine so far.
bool setting_up     # A device's changeover is not over.
float64 start       # [s] When this crew was given it.
float64 end -1.0    # [s] When it ended, was handed over, put back or dropped.
float64 changeover  # [s] The first part of the work, for setting up.
float64 waited      # [s] Time in finished waits: for parts, a tender, a repair or one of the crew, or with the cell off.
float64 held_since -1.0     # [s] When the current wait began.
string waiting_for          # The part whose box is too low to go on; empty otherwise.
float64 starved             # [s] Time in finished waits for parts.
float64 starved_since -1.0  # [s] When the current wait for parts began.
bool broken         # Its machine has broken down.
bool away           # One of the crew is off shift or on a break, its worker is tending a machine, or its arm is halted.
bool stopping       # The device must come to rest: its order is ending, or one of the crew is out of service.
bool finished       # It ended with all its units done.
Stint[] earlier     # The work of those who handed it over.
uint64 revision     # The book's revision when it last changed.
uint32 inherited    # [units] Finished by a device before the task was put back and given out again.
uint32 good         # [units] Booked as good by a worker so far; at the end, all that are not scrap or rework.
uint32 scrap        # [units] Booked as scrap.
uint32 rework       # [units] Sent back to an operation.
