# A MAU that gets no trips: it is out of service, or was cleared and is not back at its home.

string id        # A MAU of the plant.
bool disabled    # Whether it is out of service.
bool cleared     # Whether the shift lead has said that it is off the lanes.
string[] places  # The lanes that it still holds; empty at its home.
string[] boxes   # The boxes that it still carries.
