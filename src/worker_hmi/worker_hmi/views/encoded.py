"""JSON that is encoded piece by piece, so that only what has changed is encoded and sent."""

import json
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any
from weakref import WeakKeyDictionary

as_json = json.JSONEncoder(default=vars, separators=(",", ":")).encode
"""Returns a value, which may hold dataclasses, as JSON."""


class _List:
    """A list's entries as JSON text, by their keys."""

    def __init__(self, entries: Mapping[Hashable, str]) -> None:
        self.entries = entries
        # Most pages have been sent the same earlier list, so they share one comparison.
        self._changes: WeakKeyDictionary[_List, str | None] = WeakKeyDictionary()

    def since(self, earlier: "_List") -> str | None:
        """Return the entries to `put` and the keys to `drop`, or None if there are none."""
        if earlier not in self._changes:
            before, entries = earlier.entries, self.entries
            put = ",".join(text for key, text in entries.items() if text != before.get(key))
            dropped = [key for key in before if key not in entries]
            changes = _object({"put": f"[{put}]", "drop": as_json(dropped)})
            self._changes[earlier] = changes if put or dropped else None
        return self._changes[earlier]


@dataclass(frozen=True)
class Encoded:
    """A document's fields as JSON text. For those in `lists`, each entry is kept by its key."""

    fields: Mapping[str, str]
    lists: Mapping[str, _List]

    def whole(self) -> str:
        """Return the document."""
        lists = {name: f"[{','.join(one.entries.values())}]" for name, one in self.lists.items()}
        return _object({**self.fields, **lists})

    def since(self, earlier: "Encoded") -> str:
        """Return `time`, the fields that have changed, and the `changes` to the lists."""
        if self.lists.keys() != earlier.lists.keys():
            return self.whole()
        changed = {
            name: text for name, text in self.fields.items() if text != earlier.fields.get(name)
        }
        changes = {
            name: text
            for name, one in self.lists.items()
            if (text := one.since(earlier.lists[name]))
        }
        changed |= {"changes": _object(changes)} if changes else {}
        return _object({"time": self.fields["time"], **changed})


class Encoder:
    """Encodes the versions of one document. `keys` names the fields that identify a list's entries.

    The key of one field is its value, and that of several a list of their values.
    """

    def __init__(self, **keys: tuple[str, ...]) -> None:
        self._keys = {name: attrgetter(*fields) for name, fields in keys.items()}
        self._values: Mapping[str, Any] = {}
        self._last = Encoded({}, {})

    def encode(self, values: Mapping[str, Any]) -> Encoded:
        """Encode the next version. A value that is the same object as last time is reused."""
        last = self._last
        fields = {}
        lists = {}
        for name, value in values.items():
            same = name in self._values and self._values[name] is value
            if name in self._keys:
                lists[name] = last.lists[name] if same else self._entries(name, value)
            else:
                fields[name] = last.fields[name] if same else as_json(value)
        self._values = values
        self._last = Encoded(fields, lists)
        return self._last

    def _entries(self, name: str, entries: Any) -> _List:
        key_of = self._keys[name]
        texts = self._last.lists[name].entries if name in self._last.lists else {}
        known = {key_of(entry): entry for entry in self._values.get(name, ())}
        encoded: dict[Hashable, str] = {}
        for entry in entries:
            old = known.get(key := key_of(entry))
            encoded[key] = texts[key] if old is entry or old == entry else as_json(entry)
        return _List(encoded)


def _object(encoded: Mapping[str, str]) -> str:
    return "{" + ",".join(f'"{name}":{text}' for name, text in encoded.items()) + "}"
