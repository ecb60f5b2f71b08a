"""The wording for ids in a message that the plant does not have."""

from collections.abc import Collection, Container, Iterable, Iterator

from cell_model.errors import quote


def unknown(kind: str, ids: Iterable[str | None], known: Container[str]) -> Iterator[str]:
    """Yield a reason for each id that is not known. None stands for an id that is left out."""
    for name in ids:
        if name is not None and name not in known:
            yield f"there is no {kind} {quote(name)}"


def not_exactly(kind: str, ids: Collection[str], known: Collection[str]) -> Iterator[str]:
    """Yield a reason for each id that is not known, and for each known one that is missing."""
    if (listed := set(ids)) != set(known):
        yield from unknown(kind, ids, known)
        yield from (f"it lacks the {kind} {quote(name)}" for name in known if name not in listed)
