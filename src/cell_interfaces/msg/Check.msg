# One thing that a device needs in order to work.

string name    # Such as broker or localisation.
bool passed    # Whether all is well with it.
string detail  # What has been heard, or what is missing and how to supply it.
