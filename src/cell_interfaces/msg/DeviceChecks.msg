# What one device needs in order to work.

string id       # A cobot, machine or MAU.
bool ready      # Whether it passes all checks.
Check[] checks  # Each after those that it builds on.
