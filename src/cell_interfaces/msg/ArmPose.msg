# Where an arm that can be taught stands. Latched.

string[] spots       # The bins and trays that it needs poses for.
string[] joints      # Empty unless the arm is at rest.
float64[] positions  # [rad or m] One for each joint.
