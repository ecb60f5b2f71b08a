from importlib.metadata import EntryPoint, EntryPoints

import pytest

from cell_model.errors import CellStoppedError, InputError
from cell_model.state.replies import RefusedError
from cell_scheduler import policies

TWO_STAGE = """
from cell_scheduler.policy import Pick

class Mine:
    def pick(self, situation, candidates):
        return {pick}

    def assemble(self, situation, worker, candidates):
        return {assemble}
"""
GENERAL = """
class Mine:
    offers = []

    def choose(self, situation, candidates):
        self.offers.append([(c.order.id, c.operation, c.by, c.duration) for c in candidates])
        return {choice}
"""
SOUND = TWO_STAGE.format(pick="Pick(candidates[-1])", assemble="candidates[0]")
PUMP = {"id": "pump", "cobot_time": 2, "assembly_time": 4}
KIT = {"id": "kit", "modes": [{"by": "cobot", "time": 6}, {"by": "worker", "time": 20}]}
VALVE = {"id": "valve", "routing": [KIT]}


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """Make a source the policy `mine`."""

    def install(source):
        (tmp_path / f"{tmp_path.name}.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        entry = EntryPoint("mine", f"{tmp_path.name}:Mine", policies.ENTRY_POINTS)
        monkeypatch.setattr(policies, "entry_points", EntryPoints([entry]).select)
        return "mine"

    return install


def test_its_pick_is_taken(plug_in, new_shop):
    source = TWO_STAGE.format(pick="Pick(candidates[-1], 'w1')", assemble="None")
    shop = new_shop(plug_in(source))
    shop.queue("a")
    shop.submit("b")
    assert (shop.ids("picking"), shop["b"].worker) == (["b"], "w1")


@pytest.mark.parametrize(
    ("pick", "words"),
    [
        ("candidates[0]", "a Pick of one of its candidates"),
        ("Pick(candidates[0], 'w9')", "'w9' is no worker"),
        ("1 / 0", r"\.py:6: ZeroDivisionError"),
    ],
)
def test_a_pick_that_cannot_be_carried_out_is_blamed_on_it(plug_in, new_shop, pick, words):
    shop = new_shop(plug_in(TWO_STAGE.format(pick=pick, assemble="None")))
    with pytest.raises(CellStoppedError, match=f"The policy 'mine' failed.*{words}"):
        shop.submit("a")


def test_a_kit_that_was_not_offered_is_blamed_on_it(plug_in, new_shop):
    shop = new_shop(plug_in(TWO_STAGE.format(pick="Pick(candidates[0])", assemble="'a'")))
    shop.submit("a")
    with pytest.raises(CellStoppedError, match="one of its candidates"):
        shop.cobot_done()


@pytest.mark.parametrize(
    ("source", "words"), [("class Mine: pass", "no method pick"), ("import absent", "absent")]
)
def test_one_that_cannot_be_loaded_is_refused(plug_in, new_shop, source, words):
    with pytest.raises(InputError, match=words):
        new_shop(plug_in(source))


@pytest.mark.parametrize("name", ["mine", "johnson"])
def test_a_two_stage_policy_refuses_a_routing_by_name_and_takes_the_rest(plug_in, routed, name):
    plug_in(SOUND)
    with pytest.raises(InputError, match=f"'{name}' takes only .* 'valve' has a routing"):
        routed(VALVE, policy=name)
    shop = routed(PUMP, VALVE, policy=name)
    with pytest.raises(RefusedError, match="'valve' has a routing"):
        shop.submit("v", "valve", 1)
    shop.submit("p", "pump", 1)
    assert shop.work() == {"c1": "p/pick/1"}


def test_a_two_stage_policy_sees_each_batch_as_an_order(plug_in, routed):
    shop = routed(PUMP | {"transfer_batch": 2}, policy=plug_in(SOUND))
    shop.submit("p", "pump", 5)
    assert (shop.work(), shop.task("c1").quantity) == ({"c1": "p/pick/3"}, 1)
    shop.finish("c1")
    assert shop.work() == {"c1": "p/pick/2", "w1": "p/assemble/3"}


def test_a_two_stage_policy_can_ask_for_the_pace_on_any_of_many_products(plug_in, routed):
    slowest = "max(candidates, key=lambda o: situation.workers[0].unit_time(o.product))"
    source = TWO_STAGE.format(pick=f"Pick({slowest})", assemble="None")
    many = [{"id": f"p{n}", "cobot_time": 1, "assembly_time": 1 + n} for n in range(30)]
    shop = routed(*many, policy=plug_in(source))
    for number in range(30):
        shop.queue(f"o{number}", f"p{number}", 1)
    shop.decide()
    assert shop.work() == {"c1": "o29/pick/1"}


def test_a_general_policy_chooses_the_task_and_the_crew(plug_in, routed, tmp_path):
    shop = routed(VALVE, policy=plug_in(GENERAL.format(choice="candidates[-1]")))
    shop.queue("a", "valve", 2)
    shop.queue("b", "valve", 1)
    shop.decide()
    assert __import__(tmp_path.name).Mine.offers[0] == [
        *(("a", "kit", ("c1",), 12), ("a", "kit", ("w1",), 40)),
        *(("b", "kit", ("c1",), 6), ("b", "kit", ("w1",), 20)),
    ]
    assert shop.work() == {"w1": "b/kit/1", "c1": "a/kit/1"}


def test_a_general_policy_cannot_put_a_rush_order_last(plug_in, routed):
    shop = routed(VALVE, policy=plug_in(GENERAL.format(choice="candidates[-1]")), workers=0)
    shop.queue("plain", "valve", 1)
    shop.queue("rush", "valve", 1, priority=1)
    shop.submit("later", "valve", 1)
    assert shop.work() == {"c1": "rush/kit/1"}


def test_a_choice_that_was_not_offered_is_blamed_on_it(plug_in, routed):
    shop = routed(VALVE, policy=plug_in(GENERAL.format(choice="candidates[0].order")))
    with pytest.raises(CellStoppedError, match="choose must return None, or one of its"):
        shop.submit("a", "valve", 1)
