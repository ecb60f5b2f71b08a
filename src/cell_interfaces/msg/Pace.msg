# What the scheduler expects of one resource on one operation.

string product     # A product of the plant.
float64 unit_time  # [s/unit] In the first mode that they can lead; the standard until they have ended a task.
float64 spread     # [1] Its uncertainty: the standard deviation of its logarithm.
uint32 samples     # [tasks] Of this operation, from which it was learned.
string operation   # An operation of the product.
float64 factor 1.0 # [1] Their time over the standard, in any mode.
