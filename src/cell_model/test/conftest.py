import pytest

from cell_model.plant import Plant


@pytest.fixture
def plant():
    products = [{"id": name, "cobot_time": 2, "assembly_time": 4} for name in ("pump-1", "Düse")]
    return Plant(version=1, products=products, cobots=[{"id": "c1"}], workers=[{"id": "w1"}])
