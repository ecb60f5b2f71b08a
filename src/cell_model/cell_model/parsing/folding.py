"""Comparing headers and words, whatever their case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache

LONGEST_TITLE = 200
NOT_A_LETTER = re.compile(r"[\W_]+")

_UNIT_SUFFIX = re.compile(r"[\W_](s|sec|secs|seconds|pcs)\W*$")


def fold(title: str) -> str:
    """Return a header or a word without its case, accents, punctuation and a unit such as (s)."""
    return _fold(title[:LONGEST_TITLE])


@lru_cache(maxsize=4096)
def _fold(title: str) -> str:
    bare = _UNIT_SUFFIX.sub("", title.casefold())
    return NOT_A_LETTER.sub("", unicodedata.normalize("NFKD", bare))
