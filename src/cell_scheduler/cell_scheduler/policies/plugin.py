"""A policy from another package, whose answers are checked before the cell acts on them."""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import EntryPoint

from cell_model.errors import CellStoppedError, InputError, quote
from cell_model.state.orders import Order, WorkerState
from cell_scheduler.policies.shared_buffer import ByArrival
from cell_scheduler.policy import Pick, Policy, Situation


class PluginPolicy(ByArrival):
    """Wraps the other package's class. Forecasts assume that it goes by order of arrival."""

    def __init__(self, entry: EntryPoint) -> None:
        self._name = entry.name
        self.basis = f"order of arrival, which {entry.name} may change"
        with self._errors_as(InputError):
            self._policy: Policy = entry.load()()
            for method in ("pick", "assemble"):
                if not callable(getattr(self._policy, method, None)):
                    raise TypeError(f"{entry.value} has no method {method}")

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        """Return its choice, if the cell can carry that out."""
        with self._errors_as(CellStoppedError):
            pick = self._policy.pick(situation, tuple(candidates))
            if pick is None:
                return None
            if not isinstance(pick, Pick) or pick.order not in candidates:
                raise ValueError("pick must return None, or a Pick of one of its candidates")
            worker = situation.plant.worker.get(pick.worker or "")
            if pick.worker is not None and not (worker and worker.can_assemble(pick.order.product)):
                raise ValueError(f"{quote(pick.worker)} is no worker with the skill for the order")
            return pick if situation.has_room(pick.worker) else None

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order | None:
        """Return its choice, if that is a candidate."""
        with self._errors_as(CellStoppedError):
            kit = self._policy.assemble(situation, worker, tuple(candidates))
            if kit is not None and kit not in candidates:
                raise ValueError("assemble must return None, or one of its candidates")
            return kit

    @contextmanager
    def _errors_as(self, kind: type[Exception]) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = "" if frame.filename == __file__ else f" at {frame.filename}:{frame.lineno}"
            raise kind(
                f"The policy {quote(self._name)} failed{place}: {type(error).__name__}: {error}. "
                "Fix it, or choose another policy."
            ) from None
