from importlib.metadata import EntryPoint

import pytest

from cell_model.errors import CellStoppedError, InputError
from cell_scheduler.policies.plugin import PluginPolicy
from cell_scheduler.policy import Pick

SOURCE = """
from cell_scheduler.policy import Pick

class Mine:
    def pick(self, situation, candidates):
        return {pick}

    def assemble(self, situation, worker, candidates):
        return "a"
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    def load(source):
        (tmp_path / f"{tmp_path.name}.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        return PluginPolicy(EntryPoint("mine", f"{tmp_path.name}:Mine", "cobot_cell.policies"))

    return load


@pytest.fixture
def choice(new_shop):
    shop = new_shop()
    shop.queue("a")
    shop.queue("b")
    return shop.scheduler.situation(0), [shop["a"], shop["b"]]


def test_its_choice_is_taken(plugin, choice):
    policy = plugin(SOURCE.format(pick="Pick(candidates[-1], 'w1')"))
    assert policy.pick(*choice) == Pick(choice[1][-1], "w1")


@pytest.mark.parametrize(
    ("pick", "words"),
    [
        ("candidates[0]", "a Pick of one of its candidates"),
        ("Pick(candidates[0], 'w9')", "'w9' is no worker"),
        ("1 / 0", r"\.py:6: ZeroDivisionError"),
    ],
)
def test_a_pick_that_cannot_be_carried_out_is_blamed_on_it(plugin, choice, pick, words):
    with pytest.raises(CellStoppedError, match=f"The policy 'mine' failed.*{words}"):
        plugin(SOURCE.format(pick=pick)).pick(*choice)


def test_a_kit_that_was_not_offered_is_blamed_on_it(plugin, choice):
    situation, kits = choice
    with pytest.raises(CellStoppedError, match="one of its candidates"):
        plugin(SOURCE.format(pick="None")).assemble(situation, situation.workers[0], kits)


@pytest.mark.parametrize(
    ("source", "words"), [("class Mine: pass", "no method pick"), ("import absent", "absent")]
)
def test_one_that_cannot_be_loaded_is_refused(plugin, source, words):
    with pytest.raises(InputError, match=words):
        plugin(source)
