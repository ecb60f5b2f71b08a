"""Can the cell take an order? The twin plays the present to its end, without it and with it."""

import pickle
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import count as numbers

from cell_model.errors import InputError, count, some_names
from cell_model.files.plant_file import check_plant
from cell_model.state.orders import Order, OrderState, lateness
from cell_model.state.questions import DelayedOrder, Question, TwinAnswer
from cell_model.state.replies import RefusedError
from cell_model.times import WallClock, roughly
from cell_twin.present.sequel import Sequel
from cell_twin.present.stored_cell import StoredCell
from cell_twin.sim import twin
from cell_twin.sim.outcome import OrderOutcome

_MOST_NAMED = 5

_Ends = Mapping[str, OrderOutcome]


def answer(question: Question) -> TwinAnswer:
    """Return when the order would be done, and which others would suffer; or raise InputError."""
    checked = check_plant(question.plant)
    if isinstance(checked, list):
        raise InputError.listing(problem.message for problem in checked)
    plant, truth = checked
    with closing(StoredCell(question.state, plant, question.policy, dated=question.dated)) as cell:
        notes = cell.go_on_at(max(question.now, cell.time))
        book, clock = cell.scheduler.book, cell.scheduler.views.clock()
        # The random draws go by the id, so the same question gets the same answer.
        names = (f"new order {number}" for number in numbers(1))
        request = replace(question.order, id=next(name for name in names if not book.find(name)))
        sequel = Sequel.of(cell, truth)
    further = replace(sequel.scenario, orders=(*sequel.scenario.orders, request))
    with_it = _ends(replace(sequel, scenario=further), question.policy)
    new = with_it.pop(request.id)
    may_suffer = any(one.order.due is not None or one.obstacle for one in with_it.values())
    delayed = tuple(_delayed(_ends(sequel, question.policy), with_it)) if may_suffer else ()
    if question.silent:
        notes.append(f"It counts on {some_names(question.silent)}, although silent at present.")
    finish = _finish(new.order)
    late = finish is None or lateness(request.due, finish) > 0
    sentences = (_own_fate(new, clock), *_others_fate(delayed), *notes)
    return TwinAnswer(" ".join(sentences), finish, late, delayed)


def serve() -> None:
    """Run as the scheduler's child: read a pickled question, and print the pickled answer."""
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    try:
        pickle.dump(answer(pickle.load(sys.stdin.buffer)), output)
    except (InputError, RefusedError) as error:
        sys.exit(" ".join(str(error).splitlines()))


def _ends(sequel: Sequel, policy: str) -> dict[str, OrderOutcome]:
    outcome = twin.simulate(sequel.scenario, policy, present=sequel.present)
    return {entry.order.id: entry for entry in outcome.orders}


def _finish(order: Order) -> float | None:
    return order.worker_end if order.state is OrderState.DONE else None


def _delayed(without: _Ends, with_it: _Ends) -> list[DelayedOrder]:
    """Return those that cannot end, then those that become late, then those that get later."""
    found = []
    for name, entry in with_it.items():
        due, after, before = entry.order.due, _finish(entry.order), _finish(without[name].order)
        if before is None or (after is None and not entry.obstacle):
            continue
        if after is None or lateness(due, after) > lateness(due, before):
            found.append(DelayedOrder(name, due, before, after, lateness(due, before) > 0))
    return sorted(found, key=lambda d: (d.finish_with is not None, d.late_anyway, -_late_by(d)))


def _late_by(delayed: DelayedOrder) -> float:
    return 0.0 if delayed.finish_with is None else lateness(delayed.due, delayed.finish_with)


def _own_fate(new: OrderOutcome, clock: WallClock) -> str:
    due, finish = new.order.due, _finish(new.order)
    if finish is None:
        return f"It cannot be finished as things stand. {new.reason}"
    done = f"It would be done at {clock.text(finish)}"
    if due is None:
        return f"{done}."
    if late := lateness(due, finish):
        return f"{done}, {roughly(late)} late."
    return f"{done}, on time with {roughly(due - finish)} to spare."


def _others_fate(delayed: Sequence[DelayedOrder]) -> Iterator[str]:
    if not delayed:
        yield "It would make no other order late."
    if never := [one.order for one in delayed if one.finish_with is None]:
        names = some_names(never, _MOST_NAMED)
        yield f"It would keep {count(len(never), 'order')} from being finished: {names}."
    ending = [one for one in delayed if one.finish_with is not None]
    if late := [f"{d.order} by {roughly(_late_by(d))}" for d in ending if not d.late_anyway]:
        yield f"It would make {count(len(late), 'order')} late: {some_names(late, _MOST_NAMED)}."
    later = [
        f"{one.order} by {roughly((one.finish_with or 0.0) - one.finish_without)}"
        for one in ending
        if one.late_anyway
    ]
    if later:
        names = some_names(later, _MOST_NAMED)
        yield f"It would delay {count(len(later), 'order')} that would be late anyway: {names}."
