"""Having the twin answer questions in a process of its own, for which no callback waits."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from cell_model.commands.questions import AskTwin
from cell_model.errors import InputError, quote
from cell_model.state.questions import LONGEST_ANSWER, Question, TwinAnswer
from cell_model.state.replies import Reason, RefusedError, Reply
from cell_runtime.host import Host
from cell_scheduler.scheduler import Scheduler

_KEPT_ANSWERS = 32
_LOWEST_PRIORITY = 19
_POLL = 0.2

# The twin is built on this package, so it is run as a program and never imported here. The alarm
# ends a child whose scheduler was killed.
_START = (
    f"import os, signal; os.nice({_LOWEST_PRIORITY}); signal.alarm({LONGEST_ANSWER}); "
    "from cell_twin.present.question import serve; serve()"
)
_TOO_SLOW = (
    f"The twin found no answer in {LONGEST_ANSWER} s: there is too much work to play through, or "
    "the computer is busy. Ask again later, or simulate the state folder on another computer."
)


class TwinQuestions:
    """Takes one question at a time, and keeps the latest answers in memory.

    `scheduler` gives the present scheduler, which a reload replaces.
    """

    def __init__(self, scheduler: Callable[[], Scheduler], host: Host, state: Path) -> None:
        self._scheduler = scheduler
        self._host = host
        self._state = state
        self._asked: dict[str, tuple[AskTwin, Future[TwinAnswer]]] = {}
        self._closed = threading.Event()

    def ask_twin(self, command: AskTwin) -> Reply:
        """Start on a new question, or tell how far one has got."""
        command = command.idempotent()
        if command.id not in self._asked:
            self._start(command)
        asked, pending = self._asked[command.id]
        if asked != command:
            message = f"id: {quote(command.id)} belongs to another question. Leave it out."
            raise RefusedError(Reason.CONFLICT, message)
        if not pending.done():
            waiting = {"id": command.id, "ready": False, "finish": None}
            return Reply(
                "The twin is working on it.", more=waiting | {"late": False, "delayed": ()}
            )
        if failure := pending.exception():
            raise RefusedError(Reason.CONFLICT, str(failure), id=command.id)
        found = dict(vars(pending.result()))
        return Reply(found.pop("message"), more={"id": command.id, "ready": True, **found})

    def close(self) -> None:
        """End the child process, if there is one."""
        self._closed.set()

    def _start(self, command: AskTwin) -> None:
        scheduler = self._scheduler()
        plant = scheduler.plant
        if problems := command.request.problems(plant.catalogue):
            raise RefusedError(Reason.INVALID, " ".join(problems))
        if refusal := scheduler.policy.refusal(plant.product[command.product]):
            raise RefusedError(Reason.INVALID, f"product: {refusal}")
        if not all(pending.done() for _, pending in self._asked.values()):
            raise RefusedError(Reason.FULL, "The twin is on another question. Ask again shortly.")
        if len(self._asked) >= _KEPT_ANSWERS:
            del self._asked[next(iter(self._asked))]
        pending: Future[TwinAnswer] = Future()
        self._asked[command.id] = (command, pending)
        arguments = (self._question(command), pending)
        threading.Thread(target=self._work, args=arguments, daemon=True).start()

    def _question(self, command: AskTwin) -> Question:
        scheduler = self._scheduler()
        book = scheduler.views.assignments(scheduler.book.revision)
        devices = {*scheduler.plant.kind, *(mau.id for mau in scheduler.plant.maus)}
        silent = devices.intersection(scheduler.service.lost).difference(book.disabled)
        return Question(
            command.request,
            self._state.resolve(),
            self._host.plant_file.source.data,
            book.policy,
            self._host.now,
            book.dated,
            tuple(sorted(silent)),
        )

    def _work(self, question: Question, pending: "Future[TwinAnswer]") -> None:
        try:
            pending.set_result(in_child_process(question, self._closed))
        except Exception as error:  # The asker is told, and the cell goes on.
            pending.set_exception(error)


def in_child_process(question: Question, closed: threading.Event) -> TwinAnswer:
    """Return the twin's answer, or raise InputError with why there is none."""
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen(
            [sys.executable, "-c", _START],
            stdin=pipe,
            stdout=pipe,
            stderr=pipe,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError as error:
        raise InputError(f"The twin could not be started: {error.strerror}.") from None

    def watch() -> None:
        while child.poll() is None:
            if closed.wait(_POLL):
                child.kill()
                return

    threading.Thread(target=watch, daemon=True).start()
    output, errors = child.communicate(pickle.dumps(question))
    if child.returncode == -signal.SIGALRM:
        raise InputError(_TOO_SLOW)
    if child.returncode:
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"The twin has failed: {last_line or f'status {child.returncode}'}")
    answer: TwinAnswer = pickle.loads(output)
    return answer
