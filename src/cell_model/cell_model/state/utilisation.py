"""Utilisation, called "use" for short: the one definition for the pages, the twin and replays."""

from collections.abc import Mapping
from enum import Enum


class Activity(str, Enum):
    """What a resource spends time on.

    `WORKING` is any operation but a cobot's pick and a worker's assembly, and a machine is
    `RUNNING`. Both a machine and its tender are `TENDING` while it is loaded or unloaded.
    """

    PICKING = "picking"
    ASSEMBLING = "assembling"
    WORKING = "working"
    RUNNING = "running"
    TENDING = "tending"
    DRIVING = "driving"
    HANDLING = "handling"
    CHARGING = "charging"
    CHANGEOVER = "changeover"
    FAILED_PICK = "failed_pick"
    BROKEN_DOWN = "broken_down"
    WAITING_FOR_PARTS = "waiting_for_parts"
    WAITING_FOR_TENDER = "waiting_for_tender"
    WAITING_FOR_CREW = "waiting_for_crew"
    WAITING_FOR_LANES = "waiting_for_lanes"
    IDLE = "idle"
    BREAK = "break"
    OFF_SHIFT = "off_shift"
    CELL_OFF = "cell_off"


ON_ORDERS = frozenset(
    {Activity.PICKING, Activity.ASSEMBLING, Activity.WORKING, Activity.RUNNING, Activity.TENDING}
)
USEFUL = ON_ORDERS | {Activity.DRIVING, Activity.HANDLING}
AWAY = frozenset({Activity.BREAK, Activity.OFF_SHIFT, Activity.CELL_OFF})


def utilisation(seconds: Mapping[Activity, float]) -> float:
    """Return the share of useful work in the time that a resource was not away.

    Changeovers, failed picks, breakdowns, charging, waits and idle time all lower it.
    """
    present = sum(time for activity, time in seconds.items() if activity not in AWAY)
    useful = sum(time for activity, time in seconds.items() if activity in USEFUL)
    return useful / present if present > 0 else 0.0
