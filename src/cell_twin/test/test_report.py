import re
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from cell_twin.report.page import page
from cell_twin.report.wording import format_duration
from cell_twin.sim.twin import simulate


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = Counter(), set(), []
        self.feed(html)
        self.text = "\n".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.texts.append(data)


def test_a_report_has_its_sections_and_needs_no_other_file(bundled):
    scenario = bundled("examples/shift_cell")
    runs = [simulate(scenario, policy) for policy in ("edd", "fcfs")]
    html = page(runs[0], runs)
    parsed = Page(html)
    sections = {"Policies side by side", "Timeline", "Use of each resource", "Lateness"}
    sections |= {"Promises", "Learned paces", "Orders"}
    assert sections | {"changeover", "on a break", "off shift"} <= set(parsed.texts)
    assert all(entry.reason in parsed.texts for entry in runs[0].orders)
    assert html.count("Gantt chart of") == 2
    assert not parsed.attributes & {"src", "href"}
    assert not re.search(r"url\(|@import|https?:", html)


def test_a_bar_lies_where_its_work_does_and_tells_of_it(scenario):
    html = page(simulate(scenario({"quantity": 3, "due": 10}, 2, 1, 3), "fcfs"))
    bar = re.search(r'x="([\d.]+)%" width="([\d.]+)%"[^>]*><title>o1[^<]*assembling([^<]*)', html)
    assert [float(share) for share in bar.groups()[:2]] == pytest.approx(
        [600 / 42, 1200 / 42], 1e-4
    )
    assert bar[3] == "\n0:00:06 to 0:00:18 (12 s)\nlate by 8 s"


def test_an_interval_that_reaches_into_the_next_day_does_not_flatten_the_others(scenario):
    outcome = simulate(scenario(1, 1, 1), "fcfs")
    *others, last = outcome.orders
    overnight = replace(last, promise=replace(last.promise, latest=86400))
    html = page(replace(outcome, orders=(*others, overnight)))
    heights = re.findall(r'<rect [^>]*height="([\d.]+)" class="band', html)
    assert len(heights) == 3
    assert min(map(float, heights)) > 10
    assert "goes on beyond the chart" in html
    assert "to 24:00:00" in html


@pytest.mark.parametrize("shift_end", [3, 1000], ids=["stuck", "finished"])
def test_markup_in_ids_stays_text(scenario, shift_end):
    name = """<mark x="1">'&amp;"""
    run = scenario(
        {"id": name, "product": name, "due": 1},
        name=name,
        products=[{"id": name, "cobot_time": 2, "assembly_time": 4}],
        shifts=[{"id": "s", "start": 0, "end": shift_end}],
        workers=[{"id": name, "shifts": ["s"]}],
    )
    outcome = simulate(run, "fcfs")
    html = page(outcome, [outcome, outcome])
    assert "<mark" not in html
    assert 'x="1"' not in html
    assert name in Page(html).texts


@pytest.mark.parametrize(
    ("orders", "changes", "says"),
    [
        ((), {}, "There are no orders"),
        ((1,), {"duration": 1e-9}, "cut off with 1 order still open"),
        ((1,), {"simulation": {"cobots": [{"id": "cobot1", "failure_rate": 1}]}}, "1 order failed"),
        (({"release": 1e10, "due": 0},), {}, "1 late order"),
    ],
)
def test_a_run_with_little_to_draw_still_gives_a_report(scenario, orders, changes, says):
    assert says in Page(page(simulate(scenario(*orders, **changes), "fcfs"))).text


def test_countless_failed_picks_do_not_swell_the_page(scenario):
    truth = {"cobots": [{"id": "cobot1", "failure_rate": 0.5}]}
    outcome = simulate(scenario(20_000, simulation=truth, supervision={"attempts": 100}), "fcfs")
    assert len(outcome.resources[0].spans) > 15_000
    assert Page(page(outcome)).tags["rect"] < 6100


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (0, "0 s"),
        (4.26, "4.3 s"),
        (59.99, "1 min"),
        (3599.7, "1 h"),
        (5430.1, "1 h 31 min"),
        (30 * 86400, "30 d"),
    ],
)
def test_a_duration_is_told_in_two_units(seconds, words):
    assert format_duration(seconds) == words
