"""Finding the plant's product for the name that a list gives it."""

import re
from collections import defaultdict
from collections.abc import Iterable

from cell_model.files.orders.layout import Layout, Trait, common_layout

_LONGEST_NAME = 500
_FORMATTED = re.compile(r"([1-9]\d{0,2}(?:[.,' ]\d{3})+|\d+)(?:[.,]00?)?")


def plain_number(text: str) -> str:
    """Return 8800001 for a spreadsheet's 8800001.0 or 8,800,001, and other text as it is."""
    written = _FORMATTED.fullmatch(text)
    return re.sub(r"\D", "", written[1]) if written else text


class ProductNames:
    """The plant's products, by the ways in which one layout writes them."""

    def __init__(self, products: Iterable[str], layout: Layout) -> None:
        self._products = set(products)
        self._numbered = Trait.NUMBERED in layout.traits
        self._patterns = (*layout.product_patterns, *common_layout().product_patterns)
        self._by_key = defaultdict(list)
        for product in self._products:
            self._by_key[self._key(product)].append(product)

    def find(self, text: str) -> str | None:
        """Return the one product that a cell names, whole or as in `[code] name`, or None."""
        if text in self._products:
            return text
        matches = (pattern.fullmatch(text[:_LONGEST_NAME]) for pattern in self._patterns)
        for name in (text, *(match[1].strip() for match in matches if match)):
            if name in self._products:
                return name
            if alike := self._by_key.get(self._key(name)):
                return alike[0] if len(alike) == 1 else None
        return None

    def _key(self, name: str) -> str:
        if self._numbered and (digits := plain_number(name)).isdecimal():
            return digits.lstrip("0")
        return name.casefold()
