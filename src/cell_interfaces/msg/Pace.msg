# What the scheduler expects of one worker on one product.

string product     # A product of the plant.
float64 unit_time  # [s/unit] Learned from Done presses; the standard until the worker's first one.
float64 spread     # [1] Its uncertainty: the standard deviation of its logarithm.
uint32 samples     # [orders] Of this product, from which it was learned.
