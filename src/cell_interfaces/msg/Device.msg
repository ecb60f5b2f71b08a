# One cobot or machine, as the scheduler sees it.

string COBOT=cobot
string MACHINE=machine

string id     # A cobot or a machine of the plant.
string kind   # One of the constants above.
string task   # What it is to do now; empty when it is free.
Pace[] paces  # As in Worker.msg.
bool held     # It keeps failing, and gets no work until it is enabled or the cell resumed.
