"""One run of a study, and its result."""

from dataclasses import dataclass
from enum import Enum

from cell_model.errors import CellStoppedError, InputError
from cell_model.state.figures import Figures
from cell_twin.report import wording
from cell_twin.sim import twin
from cell_twin.sim.outcome import Ending, Outcome
from cell_twin.sim.scenario import Scenario
from cell_twin.study.fingerprint import fingerprint
from cell_twin.study.measures import figures_of

_OTHER_CODE = (
    "The worker has other code than the study began with, or another time zone for the shifts. "
    "Give it the same cobot-cell, policy and TZ, and start it again."
)


@dataclass(frozen=True)
class Run:
    """All that a worker needs. The scenario is the set-up's, before it is seeded."""

    scenario: Scenario
    policy: str
    fingerprint: str
    seed: int

    @property
    def key(self) -> str:
        """The key that its result is stored under."""
        return f"{self.fingerprint}-{self.seed}"


class Status(str, Enum):
    """A run is stuck if the plant could not go on, and has failed if it gave no figures."""

    OK = "ok"
    STUCK = "stuck"
    FAILED = "failed"


@dataclass(frozen=True)
class Result:
    """The figures of the run with a `key`. `note` says why it is stuck or has failed.

    `figures` are the measures, and `details` the plant's figures of a run with orders.
    """

    key: str
    status: Status
    figures: dict[str, float]
    note: str = ""
    details: Figures | None = None

    @property
    def bottleneck(self) -> str | None:
        """The run's bottleneck, if it has worked on an order."""
        return self.details.bottleneck if self.details else None

    @classmethod
    def failure(cls, run: Run, why: str) -> "Result":
        """Return the result of a run that gave no figures."""
        return cls(run.key, Status.FAILED, {}, why)


def execute_run(run: Run) -> Result:
    """Simulate a run. Any error is returned in the result, so that the other runs go on."""
    try:
        if fingerprint(run.scenario, run.policy) != run.fingerprint:
            return Result.failure(run, _OTHER_CODE)
        outcome = twin.simulate(run.scenario.seeded(run.seed), run.policy)
    except (InputError, CellStoppedError) as error:
        return Result.failure(run, str(error))
    except Exception as error:
        return Result.failure(run, f"{type(error).__name__}: {error}")
    cause = _standstill(outcome)
    status = Status.STUCK if cause else Status.OK
    details = outcome.figures if outcome.orders else None
    return Result(run.key, status, figures_of(outcome), cause, details)


def _standstill(outcome: Outcome) -> str:
    if outcome.obstacles or outcome.ending is Ending.STUCK:
        return next(iter(wording.obstacles(outcome)), "The plant stands still.")
    if outcome.supply and (outcome.supply.dry or outcome.supply.stranded):
        return " ".join(wording.caveats(outcome))
    return ""
