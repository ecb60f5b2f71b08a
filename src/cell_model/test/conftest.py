from pathlib import Path

import pytest

from cell_model.files.order_file import read_orders
from cell_model.files.order_options import OrderFileOptions
from cell_model.files.table_source import TableSource
from cell_model.files.tables.spelling import Spelling
from cell_model.plant.plant import Plant
from cell_model.state.orders import MOST_UNITS


@pytest.fixture
def plant():
    products = [{"id": name, "cobot_time": 2, "assembly_time": 4} for name in ("pump-1", "Düse")]
    return Plant(version=1, products=products, cobots=[{"id": "c1"}], workers=[{"id": "w1"}])


@pytest.fixture
def read_list():
    """Read an order list from text, from bytes or from a file under data/."""

    def read(content, *, products=("stool", "bench", "pump-1", "pump-2"), flags=None, **options):
        spelling = Spelling.named(**flags or {})
        if isinstance(content, Path):
            source = TableSource(Path(__file__).parent / "data" / content, spelling)
        else:
            content = content.encode() if isinstance(content, str) else content
            source = TableSource(Path("list"), spelling, content)
        catalogue = dict.fromkeys(products, MOST_UNITS)
        return read_orders(source, catalogue, OrderFileOptions(**options))

    return read
