"""A policy from another package, whose answers are checked before the cell acts on them."""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import EntryPoint

from cell_model.errors import CellStoppedError, InputError, quote
from cell_model.state.orders import Order, WorkerState
from cell_scheduler.options.options import Options
from cell_scheduler.policies.rules import ByArrival
from cell_scheduler.policies.two_stage import TwoStage
from cell_scheduler.policy import Candidate, Pick, Policy, RoutingPolicy, Situation


def load_plugin(entry: EntryPoint) -> ByArrival:
    """Return the policy of an entry point, or raise InputError. `choose` is used if it has that."""
    with _errors_as(InputError, entry.name):
        policy = entry.load()()
        if callable(getattr(policy, "choose", None)):
            return _RoutingPlugin(entry.name, policy)
        for method in ("pick", "assemble"):
            if not callable(getattr(policy, method, None)):
                raise TypeError(f"{entry.value} has no method {method}, and none named choose")
        return TwoStage(entry.name, _TwoStagePlugin(entry.name, policy))


class _RoutingPlugin(ByArrival):
    """Forecasts assume that it goes by order of arrival."""

    def __init__(self, name: str, policy: RoutingPolicy) -> None:
        self._name = name
        self._policy = policy
        self.basis = f"order of arrival, which {name} may change"

    def choose(self, options: Options) -> Candidate | None:
        candidates = tuple(one for offer in self.offers(options) for one in offer)
        with _errors_as(CellStoppedError, self._name):
            choice = self._policy.choose(options.situation, candidates) if candidates else None
            if choice is not None and choice not in candidates:
                raise ValueError("choose must return None, or one of its candidates")
            return choice


class _TwoStagePlugin:
    def __init__(self, name: str, policy: Policy) -> None:
        self._name = name
        self._policy = policy

    def pick(self, situation: Situation, candidates: Sequence[Order]) -> Pick | None:
        with _errors_as(CellStoppedError, self._name):
            pick = self._policy.pick(situation, tuple(candidates))
            if pick is None:
                return None
            if not isinstance(pick, Pick) or pick.order not in candidates:
                raise ValueError("pick must return None, or a Pick of one of its candidates")
            worker = situation.plant.worker.get(pick.worker or "")
            if pick.worker is not None and not (worker and worker.can_assemble(pick.order.product)):
                raise ValueError(f"{quote(pick.worker)} is no worker with the skill for the order")
            return pick

    def assemble(
        self, situation: Situation, worker: WorkerState, candidates: Sequence[Order]
    ) -> Order | None:
        with _errors_as(CellStoppedError, self._name):
            kit = self._policy.assemble(situation, worker, tuple(candidates))
            if kit is not None and kit not in candidates:
                raise ValueError("assemble must return None, or one of its candidates")
            return kit


@contextmanager
def _errors_as(kind: type[Exception], name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = "" if frame.filename == __file__ else f" at {frame.filename}:{frame.lineno}"
        raise kind(
            f"The policy {quote(name)} failed{place}: {type(error).__name__}: {error}. "
            "Fix it, or choose another policy."
        ) from None
