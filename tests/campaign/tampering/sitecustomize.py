"""Imported by each process of a campaign as it starts. Only the nodes are tampered with."""

import os
import sys

NAME = next((word for word in sys.orig_argv if word.startswith("__node:=")), None)
if NAME:
    import message_faults
    import safeguards

    seed, noise, *without = os.environ["CAMPAIGN"].split()
    if float(noise):
        message_faults.install(f"{seed} {NAME}", float(noise))
    for safeguard in without:
        safeguards.REMOVALS[safeguard]()
