"""A plan that waits for someone to approve it."""

import zlib

from cell_model.errors import quote
from cell_model.state.replies import Reason, RefusedError
from cell_model.state.supply import Trip
from mau_fleet.dispatch.trips import Steps
from mau_fleet.inventory import events
from mau_fleet.inventory.ledger import Ledger


class Review:
    """Holds one proposal. It is not stored: after a restart, the same is proposed again."""

    def __init__(self, ledger: Ledger, record: events.Recorder) -> None:
        self._ledger, self._record = ledger, record
        self.trips: list[tuple[str, Steps, dict[str, int]]] = []
        """The MAU, the steps and the loads of each proposed trip."""

    @property
    def proposal(self) -> str | None:
        """The plan's id, which changes with its steps, so nobody approves an unseen plan."""
        digest = zlib.crc32(repr([trip[:2] for trip in self.trips]).encode()) & 0xFFFFFF
        return f"plan-{self._ledger.approvals + 1}-{digest:06x}" if self.trips else None

    def proposed(self) -> tuple[Trip, ...]:
        """Return the plan as other nodes see it."""
        return tuple(Trip("", mau, steps) for mau, steps, _ in self.trips)

    def approve(self, plan: str) -> str:
        """Start the proposal's trips and return its id, or raise RefusedError."""
        waiting = self.proposal
        if plan and plan == self._ledger.last_approved:
            return plan
        if waiting is None:
            raise RefusedError(Reason.CONFLICT, "No supply plan waits for approval.")
        if plan not in ("", waiting):
            fix = f"Look at {waiting}, and approve that."
            raise RefusedError(Reason.CONFLICT, f"{quote(plan)} is not the plan that waits. {fix}")
        self._record(events.PlanApproved(waiting))
        for mau, steps, loads in self.trips:
            if charging := self._ledger.trip_of(mau):
                self._record(events.TripDropped(charging.id))
            name = f"trip-{self._ledger.trips_planned + 1}"
            self._record(events.TripPlanned(name, mau, steps, loads, approved=True))
        self.trips = []
        return waiting
