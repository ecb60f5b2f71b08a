import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cell_model.errors import InputError

plan = pytest.importorskip(
    "cell_bringup.commands.offline.plan", reason="cell_bringup is not installed"
)

TABLE_1 = Path(__file__).parents[3] / "examples/flowshop/table1.csv"


def run(*arguments):
    words = ["flowshop", *map(str, arguments)]
    return CliRunner().invoke(plan.app, words, catch_exceptions=False).stdout


@pytest.mark.parametrize(("options", "makespan"), [((), 49), (("--policy", "fcfs"), 54)])
def test_the_bundled_table_gives_the_papers_makespans(options, makespan):
    document = json.loads(run(TABLE_1, "--json", *options))
    assert list(document) == ["makespan", "lower_bound", "optimal", "orders"]
    assert (document["makespan"], document["lower_bound"]) == (makespan, 49)
    fields = ["id", "worker", "cobot_start", "cobot_end", "worker_start", "worker_end"]
    assert [list(order) for order in document["orders"]] == [fields] * 5


def test_the_table_shows_ids_as_typed(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,cobot,worker\n[/red] :smile:,1,2.5\n")
    *_, row, _, summary = run(tmp_path / "jobs.csv").splitlines()
    assert row.split() == ["[/red]", ":smile:", "w1", "0", "1", "1", "3.5"]
    assert summary == "Makespan 3.5 s. Proven optimal."


@pytest.mark.parametrize(
    ("option", "value", "fix"),
    [("--policy", "jonson", "Did you mean 'johnson'"), ("--limit", "nan", "from 0 up")],
)
def test_a_bad_option_is_named_with_its_fix(option, value, fix):
    with pytest.raises(InputError, match=f"{option}: .*{fix}"):
        run(TABLE_1, option, value)
