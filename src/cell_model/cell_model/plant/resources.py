"""Workers, cobots and machines, and the crews that they form for an operation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product as combinations

from cell_model.plant.calendars import Resource
from cell_model.plant.fields import Id, RosName
from cell_model.plant.floor import Floor
from cell_model.plant.routing import COBOT, MACHINE, WORKER, Ids, Mode, Operation

_LEADS = (WORKER, MACHINE, COBOT)


class Cobot(Resource):
    """An arm that picks kits, tends machines, or works beside a person."""

    id: RosName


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


@dataclass(frozen=True)
class Staff:
    """A plant's resources, from which crews are formed."""

    kinds: Mapping[str, str]
    workers: Mapping[str, Worker]
    floor: Floor | None

    def crews(self, product: str, operation: Operation) -> Iterator[Crew]:
        """Yield each crew with the skill and, on a floor, the reach. Each is yielded once."""
        for index, mode in enumerate(operation.modes):
            seen = set()
            for members in combinations(*(self.able(one, product, operation) for one in mode.by)):
                by = tuple(sorted(members, key=lambda name: _LEADS.index(self.kinds[name])))
                key = (by[:1], frozenset(by))
                if not by or len(key[1]) < len(by) or key in seen:
                    continue
                seen.add(key)
                tenders = self._tenders(product, operation, mode, by)
                in_reach = all(self._reaches(member, by[0]) for member in by)
                if in_reach and (tenders or not mode.tended_by):
                    yield Crew(by, index, tenders)

    def able(self, name: str, product: str, operation: Operation) -> list[str]:
        """Return the resources that an id or a kind stands for, without the unskilled workers."""
        is_kind = name in (WORKER, COBOT)
        return [
            one
            for one, kind in self.kinds.items()
            if (kind if is_kind else one) == name
            if kind != WORKER or self.workers[one].can_do(product, operation)
        ]

    def _tenders(
        self, product: str, operation: Operation, mode: Mode, by: tuple[str, ...]
    ) -> tuple[str, ...]:
        able = self.able(mode.tended_by, product, operation) if mode.tended_by else ()
        return tuple(one for one in able if one not in by and self._reaches(one, by[0]))

    def _reaches(self, resource: str, lead: str) -> bool:
        """People walk to the work, and an arm must reach it."""
        if self.floor is None or self.kinds[resource] != COBOT or self.kinds[lead] == COBOT:
            return True
        return self.floor.in_reach(resource, lead)
