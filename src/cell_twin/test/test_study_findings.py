import csv
import io
import re
from html import escape

import pytest

from cell_twin.study.findings import Findings
from cell_twin.study.intervals import interval, t_value
from cell_twin.study.measures import OUTPUT
from cell_twin.study.presentation import tables, wording
from cell_twin.study.presentation.page import page
from cell_twin.study.run import Result, Status
from cell_twin.study.study import read_study

PLANT = """version: 1
products: [{id: p, cobot_time: 2, assembly_time: 4}]
cobots: [{id: c}]
workers: [{id: w}]
"""
PRICED = "cost: {per_unit: {buffer: 10}}\ntarget: {output: 100}\n"


@pytest.fixture
def findings(tmp_path):
    """The findings if buffers of 1, 2, ... gave these outputs. A status may stand for one."""

    def build(*outputs, text=PRICED, grid=None):
        grid = grid or f"buffer: {{from: 1, to: {len(outputs)}}}"
        (tmp_path / "plant.yaml").write_text(PLANT)
        (tmp_path / "orders.csv").write_text("id,product,quantity\no1,p,1\n")
        (tmp_path / "study.yaml").write_text(
            f"plant: plant.yaml\norders: orders.csv\nreplications: {len(outputs[0])}\n"
            f"grid: {{{grid}}}\n{text}"
        )
        study, results = read_study(tmp_path / "study.yaml"), {}
        for set_up, values in zip(study.set_ups, outputs, strict=True):
            for run, value in zip(set_up.runs, values, strict=True):
                results[run.key] = {
                    Status.FAILED: Result.failure(run, "=it <i>broke"),
                    Status.STUCK: Result(run.key, Status.STUCK, {"output": 500}, "No shift."),
                }.get(value) or Result(run.key, Status.OK, {"output": value, "makespan": 6})
        return Findings(study, results)

    return build


def verdicts(findings):
    return [row.verdict.value for row in findings.rows]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize(
    ("confidence", "freedom", "printed"),
    [
        *((0.95, 1, 12.706), (0.95, 2, 4.303), (0.95, 3, 3.182), (0.95, 4, 2.776)),
        *((0.95, 29, 2.045), (0.99, 10, 3.169), (0.9, 5, 2.015), (0.95, 999, 1.962)),
    ],
)
def test_t_values_are_those_of_the_printed_tables(confidence, freedom, printed):
    assert t_value(confidence, freedom) == pytest.approx(printed, abs=5e-4)


def test_the_interval_of_students_sleep_data():
    mean = interval([1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4], 0.95)
    assert (mean.mean, mean.low, mean.high) == pytest.approx((1.58, 0.7001, 2.4599), abs=1e-4)


def test_the_cheapest_is_the_first_whose_whole_interval_meets_the_target(findings):
    found = findings([80, 81, 82], [99, 104, 109], [110, 111, 112], [120, 121, 122])
    assert verdicts(found) == ["misses", "unsure", "meets", "meets"]
    assert found.cheapest is found.baseline is found.rows[2]
    answer = " ".join(wording.answer(found))
    assert "meets the target: buffer 3. It costs 30 and gives output 111 ± 2.5." in answer
    assert "cost less and may meet it, which more replications would show: buffer 2." in answer


def test_of_equal_costs_the_best_is_chosen_and_the_other_named(findings):
    found = findings([101, 101], [102, 102], text="cost: {fixed: 5}\ntarget: {output: 100}")
    assert found.cheapest is found.rows[1]
    assert "these meet it too: buffer 1." in " ".join(wording.answer(found))


def test_when_none_meets_the_target_the_nearest_is_named_but_not_chosen(findings):
    found = findings([80, 81], [90, 90], [70, 70])
    assert (found.cheapest, found.nearest) == (None, found.rows[1])
    assert "No set-up meets the target of output at least 100." in page(found)
    assert "Nearest is buffer 2" in page(found)


def test_other_measures_are_upper_limits(findings):
    assert verdicts(findings([1, 1], text="target: {makespan: 6}")) == ["meets"]
    assert verdicts(findings([1, 1], text="target: {makespan: 5, output: 1}")) == ["misses"]


def test_pairing_shows_a_difference_that_the_spread_between_seeds_hides(findings):
    found = findings([100, 200, 300], [101, 202, 303], text="baseline: {buffer: 1}")
    first, second = (row.means[OUTPUT] for row in found.rows)
    assert second.low < first.mean < second.high
    difference = found.differences(found.rows[1])[OUTPUT]
    assert (difference.mean, difference.half_width) == pytest.approx((2, 4.303 / 3**0.5), 1e-3)


def test_one_replication_is_said_to_have_no_interval(findings):
    found = findings([99], [100])
    assert verdicts(found) == ["misses", "meets"]
    assert "One replication has no interval" in page(found)
    assert "±" not in page(found)
    row = rows_of(tables.set_up_table(found))[1]
    assert (row["output"], row["output_low"], row["output_high"]) == ("100", "", "")


def test_a_set_up_with_a_stuck_or_failed_run_is_shown_and_never_chosen(findings):
    failed = [Status.FAILED] * 2
    found = findings([500, Status.STUCK], [500, Status.FAILED], failed, [100, 100])
    assert verdicts(found) == ["stuck", "failed", "failed", "meets"]
    assert wording.run_problems(found) == [
        "1 run got stuck (buffer 1): No shift.",
        "3 runs failed (buffer 2; buffer 3): =it <i>broke",
    ]
    counts = [(r["runs_ok"], r["makespan"]) for r in rows_of(tables.set_up_table(found))]
    assert counts == [("1", ""), ("1", "6"), ("0", ""), ("2", "6")]
    assert "1 run got stuck" in page(found)


def test_a_study_in_which_every_run_failed_still_has_a_report(findings):
    found = findings([Status.FAILED], [Status.FAILED])
    assert "2 runs failed" in page(found)
    assert [row["verdict"] for row in rows_of(tables.set_up_table(found))] == ["failed"] * 2


def test_users_text_stays_text_in_the_tables_and_the_report(findings):
    labels = ["=1+1", "@SUM(A1)", "a;-b", "<script>x</script>", "-5"]
    choices = ", ".join(f'"{label}": {{buffer: {n + 1}}}' for n, label in enumerate(labels))
    found = findings(
        *[[100, 101]] * 4,
        [1, Status.FAILED],
        grid=f'"+<u>": {{{choices}}}',
        text='name: "</title><b>"\ncost: {currency: <s>}\ntarget: {output: 1}',
    )
    written = ["'=1+1", "'@SUM(A1)", "a;'-b", "<script>x</script>", "-5"]
    assert [row["'+<u>"] for row in rows_of(tables.set_up_table(found))] == written
    assert rows_of(tables.run_table(found))[-1]["note"] == "'=it <i>broke"
    html = page(found)
    assert all(escape(label) in html for label in labels)
    assert not re.search(r"<script|<u>|<s>|<i>broke|</title><b>", html)
    assert not re.search(r"src=|href=|url\(|@import|https?:", html)


def test_a_whisker_spans_the_interval_on_the_charts_own_scale(findings):
    html = page(findings([90, 100, 110], [100, 100, 100], text=""))
    chart = re.search(r'<svg[^>]*"output by buffer".*?</svg>', html, re.DOTALL)[0]
    rows = {int(v): float(y) - 4 for y, v in re.findall(r'y="([\d.]+)" class="end">(\d+)<', chart)}
    ends = re.search(r'd="M[\d.]+ ([\d.]+)V([\d.]+)', chart).groups()
    values = [100 + (float(y) - rows[100]) * 20 / (rows[120] - rows[100]) for y in ends]
    assert values == pytest.approx([75.16, 124.84], abs=0.2)
