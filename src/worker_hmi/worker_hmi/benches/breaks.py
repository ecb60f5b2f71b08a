"""The unannounced breaks that simulated workers act out."""

from collections.abc import Iterable, Iterator

from cell_model.plant.simulation import Simulation


class Breaks:
    """Which leavings and returns the scheduler has yet to hear of.

    Each is told until it is confirmed, and then no more, so that Break and Back on a simulated
    worker's page hold until their next break begins or ends.
    """

    def __init__(self, truth: Simulation, workers: Iterable[str]) -> None:
        self._spans = {worker: spans for worker in workers if (spans := truth.breaks(worker))}
        self._confirmed: dict[str, bool] = {}

    def untold(self, now: float) -> Iterator[tuple[str, bool]]:
        """Yield each worker with news, and whether they are away."""
        for worker, spans in self._spans.items():
            if ends := [end for start, end in spans if start <= now]:
                away = now < max(ends)
                if away != self._confirmed.get(worker):
                    self._confirmed.pop(worker, None)
                    yield worker, away

    def confirm(self, worker: str, *, away: bool) -> None:
        """Note what the scheduler has stored."""
        self._confirmed[worker] = away

    def over(self, now: float) -> bool:
        """Return whether there will never be anything more to tell."""
        ended = all(end <= now for spans in self._spans.values() for _, end in spans)
        return ended and not any(self.untold(now))
