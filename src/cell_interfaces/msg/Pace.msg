# What the scheduler expects of one worker on one product.

string product     # A product of the plant.
float64 unit_time  # [s/unit] Learned from Done presses; the standard until the first one.
