# The cell's clock was corrected. Cell time went on, and the date that it stands for changed.

float64 time   # [s] The cell time of the correction.
float64 epoch  # [s] The Unix time of cell time 0 until then. It applies to earlier events.
