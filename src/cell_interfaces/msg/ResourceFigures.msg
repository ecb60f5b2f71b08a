# The figures of a cobot, a machine or a worker. Shares are 0 to 1, and -1 where there is none.

string id                  # The resource.
string kind                # "cobot", "machine" or "worker".
float64 share              # Its use: useful work over the time present; 0 if it was never present.
float64 starved            # [s] Waiting for parts.
float64 present            # [s] Not on a break, off shift, sent home or with the cell off.
float64 availability -1.0  # Run time over planned time. Only a device has this and what follows.
float64 performance -1.0   # Standard time over the time taken.
float64 quality -1.0       # The share of its units that were neither scrap nor rework.
float64 oee -1.0           # Overall equipment effectiveness: the product of the three.
