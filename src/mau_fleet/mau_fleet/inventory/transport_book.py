"""The loads that MAUs are asked to carry, and how far each has got."""

from dataclasses import dataclass, field, replace

from cell_model.state.supply import StepAction, TripStep
from cell_model.state.transports import Transport, TransportState

REMEMBERED = 1000
"""How many ended transports are remembered, so that a repeat of one is recognised."""


@dataclass
class TransportBook:
    """The ledger's transports, each kind in order of time."""

    open: dict[str, Transport] = field(default_factory=dict)
    ended: dict[str, Transport] = field(default_factory=dict)
    delivered: int = 0
    stored: int = 0
    """The units of finished goods among what has been delivered."""

    def find(self, name: str) -> Transport | None:
        """Return a transport, if it is open or remembered."""
        return self.open.get(name) or self.ended.get(name)

    def aboard(self, mau: str) -> Transport | None:
        """Return the load that a MAU carries."""
        return next((one for one in self.open.values() if one.mau == mau), None)

    def finish_step(self, mau: str, step: TripStep) -> None:
        """Book a step of a transport's trip."""
        if step.action is StepAction.LOAD:
            loaded = replace(self.open[step.transport], state=TransportState.ABOARD, mau=mau)
            self.open[step.transport] = loaded
        elif step.action is StepAction.UNLOAD:
            self.end(step.transport, TransportState.DELIVERED, mau)

    def end(self, name: str, state: TransportState, mau: str | None = None) -> None:
        """Book a load as delivered or cancelled."""
        transport = self.ended[name] = replace(self.open.pop(name), state=state, mau=mau)
        if state is TransportState.DELIVERED:
            self.delivered += 1
            self.stored += transport.goods
        if len(self.ended) > REMEMBERED:
            del self.ended[next(iter(self.ended))]

    def put_back(self, mau: str) -> None:
        """Book the load on a MAU as back at its start."""
        if transport := self.aboard(mau):
            self.open[transport.id] = replace(transport, state=TransportState.WAITING, mau=None)
