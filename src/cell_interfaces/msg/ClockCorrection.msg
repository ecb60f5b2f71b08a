# The cell's clock was put right. Cell time went on, and the date that it stands for changed.

float64 time   # [s] The cell time of the correction.
float64 epoch  # [s] The Unix time of cell time 0 until then, which dates what happened before.
