"""Keeping a node on the plant that the scheduler has announced, also across a reload.

Topics do not arrive in step. So the order book and the stock name the edition of the plant that
they go by, and a node is shown only those of its own edition. Nor is it shown a message that
cannot be right for that plant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from cell_model.errors import InputError
from cell_model.files.plant_file import PlantFile, read_plant
from cell_model.state.orders import BookState
from cell_runtime.host import Host, Job
from cell_runtime.plant_edition import PlantEdition, plant_mark
from cell_runtime.storage.durable import write_durably
from cell_runtime.topics import PLANT, Topic, Value
from cell_runtime.vetting.objection import objection


@dataclass
class _Input:
    """A subscription to a state, with its last value and the edition that it names."""

    topic: Topic[Any]
    callback: Callable[[Any], None]
    value: object = None
    edition: str = ""

    @property
    def is_book(self) -> bool:
        return self.topic.value_type is BookState


class PlantFollower:
    """One node's plant. A node that never asks for it is shown every edition, and never reloads.

    `reload` is called once another plant has taken the place of the one that `read` gave. Each
    subscription to a state then gets its last value again, the order book first.
    """

    def __init__(
        self, host: Host, reload: Job, read: Callable[[Path], PlantFile] = read_plant
    ) -> None:
        self._path = Path(host.plant_path)
        self._keeps_copy = host.setting("keep_plant", False)
        self._warn = partial(host.log, warning=True)
        self._complain = host.complain
        self._reload = reload
        self._read = read
        self._file: PlantFile | None = None
        self._next: tuple[PlantFile, str] | None = None
        self._unusable = ""
        """An announced edition that this node cannot take."""
        self._announces = False
        self._inputs: list[_Input] = []
        self.edition = ""
        self.mark: str | None = None

    @property
    def file(self) -> PlantFile:
        """The plant that the node goes by."""
        if self._file is None:
            self._file = self._read(self._path)
            self.edition = PlantEdition.of(self._file).id
            self.mark = plant_mark(self._file)
        return self._file

    @property
    def follows(self) -> bool:
        """Whether the node has a plant, and takes another node's word for it."""
        return self._file is not None and not self._announces

    def receiver(
        self, topic: Topic[Value], callback: Callable[[Value], None]
    ) -> Callable[[Value, str], None]:
        """Return a function that takes a topic's values, each with the edition that it names."""
        if topic.many_writers:
            return lambda value, _: callback(value) if self.accepts(topic, value) else None
        self._inputs.append(_Input(topic, callback))
        return partial(self._receive, self._inputs[-1])

    def accepts(self, topic: Topic[Value], value: Value, edition: str = "") -> bool:
        """Return whether a value can be right, and complain if not."""
        comparable = self._file and not self._unusable and edition in ("", self.edition)
        if reason := objection(topic.name, value, self.file.plant if comparable else None):
            self._complain(topic.name, reason)
        return reason is None

    def announce(self, file: PlantFile, publish: Callable[[PlantEdition], None]) -> None:
        """Tell the other nodes of a plant, and take it at once."""
        self._announces = True
        edition = PlantEdition.of(file)
        publish(edition)
        if file is not self.file:
            self._switch(file, edition.id)

    def hear(self, edition: PlantEdition) -> None:
        """Take an announced plant, as soon as the order book goes by it."""
        if not self.accepts(PLANT, edition):
            return
        self._next = None
        self._unusable = ""
        if edition.id == self.edition:
            self.mark = plant_mark(self.file)
            return
        if file := self._usable(edition):
            self.mark = plant_mark(file)
            self._next = (file, edition.id)
            if self._keeps_copy:
                self._keep(edition)
            self._switch_if_ready()
        else:
            # Its heartbeat now raises an alert, which pages that show nothing could not tell of.
            self.mark = edition.id
            self._unusable = edition.id
            self._show_again()

    def _keep(self, edition: PlantEdition) -> None:
        """Renew another host's copy of the plant, for its nodes' restarts and for `cell token`."""
        try:
            write_durably(self._path, edition.text.encode())
        except InputError as error:
            self._warn(str(error))

    def _usable(self, edition: PlantEdition) -> PlantFile | None:
        try:
            file = read_plant(self._path, edition.text)
        except InputError:
            self._warn("The cell's plant cannot be read here. Install the cell's release.")
            return None
        if plant_mark(file) != plant_mark(self.file):
            self._warn(
                f"{self._path}: has other devices, lanes or lines than the cell's plant. Start "
                "this node again with a copy of the cell's plant file."
            )
            return None
        return file

    def _receive(self, into: _Input, value: object, edition: str) -> None:
        is_sound = self.accepts(into.topic, value, edition)
        # The very first may only seem wrong, to a node that has yet to hear that its plant is.
        if is_sound or into.value is None:
            into.value = value
            into.edition = edition
        if is_sound and not self._switch_if_ready() and self._fits(edition):
            into.callback(value)

    def _fits(self, edition: str) -> bool:
        return not self.edition or edition in ("", self.edition, self._unusable)

    def _switch_if_ready(self) -> bool:
        """An older book may still have work under way on a product that the next plant lacks."""
        if self._next is None:
            return False
        file, edition = self._next
        if any(one.is_book and one.edition not in ("", edition) for one in self._inputs):
            return False
        self._switch(file, edition)
        return True

    def _switch(self, file: PlantFile, edition: str) -> None:
        self._file = file
        self.edition = edition
        self._next = None
        self._reload()
        self._show_again()

    def _show_again(self) -> None:
        for one in sorted(self._inputs, key=lambda one: not one.is_book):
            is_due = one.value is not None and self._fits(one.edition)
            if is_due and self.accepts(one.topic, one.value):
                one.callback(one.value)
