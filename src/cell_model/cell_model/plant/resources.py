"""Workers, cobots and machines, and the crews that they form for an operation."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from pydantic import Field, model_validator

from cell_model.plant.arms import DEFAULT_MODEL, REACH, ModelName, Reach, Ros2Control, StatedReach
from cell_model.plant.calendars import Resource
from cell_model.plant.fields import FileName, Id, RosName
from cell_model.plant.floor import Floor
from cell_model.plant.routing import COBOT, KINDS, MACHINE, WORKER, Ids, Mode, Operation

MOST_CREWS = 2_000
"""The most crews that one operation may have, over all its modes."""

_LEADS = (WORKER, MACHINE, COBOT)


class Cobot(Resource):
    """An arm that picks kits, tends machines, or works beside a person.

    It is a `model` that there are figures for, or else has a `urdf`. `poses` is its file of taught
    poses. Both files are named relative to the plant's.
    """

    id: RosName
    model: ModelName | None = None
    urdf: FileName | None = None
    poses: FileName | None = None
    reach: StatedReach | None = None
    ros2_control: Ros2Control = Field(default_factory=Ros2Control)

    @model_validator(mode="after")
    def _check_arm(self) -> "Cobot":
        if self.urdf and self.model:
            raise ValueError("the arm has a 'model' and a 'urdf'. Keep one of them.")
        if self.urdf and not self.poses:
            raise ValueError("an arm with a 'urdf' is taught. Add 'poses: poses.yaml'.")
        if self.reach and not self.urdf:
            raise ValueError("a model's reach is known. Remove 'reach', or give a 'urdf'.")
        if not self.urdf and len(self.ros2_control.joints or range(6)) != 6:
            raise ValueError("the model has six joints. Name them from the base on.")
        return self

    @property
    def working_range(self) -> Reach:
        """From how near to how far from its base it works."""
        return self.reach or REACH[self.model or DEFAULT_MODEL]


class Machine(Resource):
    """A machine. It has a node, unless it is `confirmed_by` workers on their pages."""

    id: RosName
    confirmed_by: Ids | None = None


class Worker(Resource):
    """A person who does any operation at any time, unless told otherwise.

    Each of their `skills` is a product, or the `skill` that an operation asks for.
    """

    skills: tuple[Id, ...] | None = None

    def can_assemble(self, product: str) -> bool:
        """Return whether the worker has the skill for a product."""
        return self.skills is None or product in self.skills

    def can_do(self, product: str, operation: Operation) -> bool:
        """Return whether the worker has an operation's skill or, if it has none, its product's."""
        return self.can_assemble(operation.skill or product)


@dataclass(frozen=True)
class Crew:
    """Resources that can do an operation together, in the mode with the index `mode`.

    The first is the lead: a worker, or else a machine, or else a cobot. Parts come from the lead's
    station, and the lead's pace sets the time. Any of `tenders` may load and unload the machine.
    """

    by: tuple[str, ...]
    mode: int
    tenders: tuple[str, ...] = ()

    @property
    def lead(self) -> str:
        """Who or what ends the task."""
        return self.by[0]

    def can_do_without(self, missing: frozenset[str]) -> bool:
        """Return whether it still has all of its members, and a tender if it needs one."""
        return missing.isdisjoint(self.by) and not (self.tenders and missing >= {*self.tenders})


@dataclass(frozen=True)
class Staff:
    """A plant's resources, from which crews are formed."""

    kinds: Mapping[str, str]
    workers: Mapping[str, Worker]
    floor: Floor | None
    cobots: Mapping[str, Cobot]

    @cached_property
    def of_kind(self) -> dict[str, list[str]]:
        """The ids of the resources of each kind."""
        return {kind: [one for one in self.kinds if self.kinds[one] == kind] for kind in _LEADS}

    def crews(self, product: str, operation: Operation) -> Iterator[Crew]:
        """Yield each crew with the skill and, on a floor, the reach. Each is yielded once."""
        for index in range(len(operation.modes)):
            yield from self.mode_crews(product, operation, index)

    def mode_crews(self, product: str, operation: Operation, index: int) -> Iterator[Crew]:
        """Yield the crews of one mode. Any of several workers that a kind stands for may lead."""
        mode = operation.modes[index]
        tenders = self.able(mode.tended_by, product, operation) if mode.tended_by else []
        for lead, groups in self._choices(product, operation, mode):
            near = tuple(one for one in tenders if self._reaches(one, lead))
            if mode.tended_by and not near:
                continue
            for chosen in itertools.product(*(itertools.combinations(*one) for one in groups)):
                others = [member for group in chosen for member in group]
                if all(self._reaches(member, lead) for member in others):
                    yield Crew((lead, *others), index, near)

    def most_crews(self, product: str, operation: Operation, mode: Mode) -> int:
        """Return how many crews a mode has if all is in reach, without forming them."""
        return sum(
            math.prod(math.comb(len(pool), number) for pool, number in groups)
            for _, groups in self._choices(product, operation, mode)
        )

    def able(self, name: str, product: str, operation: Operation) -> list[str]:
        """Return the resources that an id or a kind stands for, without the unskilled workers."""
        members = self.of_kind[name] if name in KINDS else [name]
        return [
            one
            for one in members
            if one in self.kinds
            if self.kinds[one] != WORKER or self.workers[one].can_do(product, operation)
        ]

    def _choices(
        self, product: str, operation: Operation, mode: Mode
    ) -> Iterator[tuple[str, list[tuple[list[str], int]]]]:
        """Yield each lead, with the groups that the others come from and how many from each."""
        if not mode.by:
            return
        first, *rest = sorted(mode.by, key=self._rank)
        named = set(mode.by).difference(KINDS)

        def pool(name: str) -> list[str]:
            able = self.able(name, product, operation)
            return [one for one in able if one not in named] if name in KINDS else able

        groups = [(pool(name), number) for name, number in Counter(rest).items()]
        for lead in pool(first):
            yield lead, [([one for one in able if one != lead], number) for able, number in groups]

    def _rank(self, name: str) -> int:
        return _LEADS.index(name if name in KINDS else self.kinds.get(name, COBOT))

    def _reaches(self, resource: str, lead: str) -> bool:
        """People walk to the work, and an arm must reach it."""
        if self.floor is None or self.kinds[resource] != COBOT or self.kinds[lead] == COBOT:
            return True
        return self.floor.in_reach(resource, lead, self.cobots[resource].working_range)
