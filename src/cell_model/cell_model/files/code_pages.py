"""Guessing the code page of a text that is not Unicode, from its words."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise

WESTERN = "cp1252"

_LATIN = (WESTERN, "cp1250", "cp1254", "cp1257", "cp850", "mac_roman")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp932", "cp936", "cp949", "cp950")
_ALPHABETS = (
    *("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúüñºª", "áàâãçéêíóôõúºª", "àèéìòù", "åäöé", "æøåé"),
    *("áéíóúýþæöð", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "čćđšž"),
    *("ăâîşţ", "çğ\u0131i\u0307öşü", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
)
_WORD = re.compile(r"[^\W\d_²³¹¼½¾µ]+")
_PUNCTUATION = re.compile(r"[\xa0\u2013—\u2018\u2019“”„«»…•·®™°µ\xd7]|(?<=[m\d])[²³]")
_STRAY_SIGN = re.compile(r"[^\W\d_][^\x00-\x7f]|[^\x00-\x7f][^\W\d_]|[\x80-\x9f]")
_SAMPLE = 200_000


def likely_pages(content: bytes, words: Collection[str] = ()) -> list[str]:
    """Return the plausible code pages, one for each different text that they give.

    `words` are expected in the text. If the Western page is as plausible as any, only it is
    returned.
    """
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())
    if len(sample) > _SAMPLE:
        sample = sample[: sample.rfind(b"\n", 0, _SAMPLE)]
    pages: dict[str, str] = {}
    for page in (*_LATIN, *_OTHER_SCRIPTS):
        with suppress(UnicodeDecodeError):
            pages.setdefault(sample.decode(page), page)
    distinctive = [word for word in words if not word.isascii()]
    found = {text: sum(word in text for word in distinctive) for text in pages}
    most = max(found.values(), default=0)
    scores = {
        page: _plausibility(text, latin=page in _LATIN)
        for text, page in pages.items()
        if found[text] == most
    }
    if most and len(scores) == 1:
        return list(scores)
    if scores.get(WESTERN) and scores[WESTERN] == max(scores.values()):
        return [WESTERN]
    return [page for page in scores if scores[page]]


def first_non_ascii_word(text: str) -> str:
    """Return the first word that is not ASCII, by which a person can judge a code page."""
    words = re.finditer(r'[^\s,;"|]+', text)
    return next((word[0] for word in words if not word[0].isascii()), "")


def _plausibility(text: str, *, latin: bool) -> int:
    """Return 2 for the words of one language, 1 for those of several, and 0 for garble."""
    text = _PUNCTUATION.sub(" ", text)
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    if _STRAY_SIGN.search(_WORD.sub("a", text)) or not all(map(_has_usual_case, words)):
        return 0
    if not latin:
        return int(not any(re.search("[A-Za-z]", word) for word in words))
    if any(len(word) > 2 and not re.search("[A-Za-z]", word) for word in words):
        return 0
    if not all(map(_in_one_alphabet, words)):
        return 0
    return 1 + _in_one_alphabet("".join(words))


def _has_usual_case(word: str) -> bool:
    return not any(
        before.islower() and before != "ß" and letter.isupper() and not letter.isascii()
        for before, letter in pairwise(word)
    )


def _in_one_alphabet(letters: str) -> bool:
    non_ascii = {letter for letter in letters.lower() if not letter.isascii()}
    return any(non_ascii <= set(alphabet) for alphabet in _ALPHABETS)
