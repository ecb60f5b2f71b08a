import numpy as np
import pytest

from cell_model.state.supply import LineProgress
from mau_fleet.fleet import Fleet
from mau_fleet.lines.paced_lines import PacedLines
from mau_fleet.lines.production import LinePlan


def plans(plant):
    return [LinePlan(plant, line) for line in plant.lines]


def supplied(plant, **levels):
    lines = PacedLines(plans(plant))
    for run in lines.runs.values():
        run.supply(0, {box: levels.get(box.replace("-", "_"), 10**9) for box in run.plan.boxes})
    return lines


def test_the_example_is_the_papers_case(automotive):
    types = [box.type for box in automotive.floor.boxes]
    assert [types.count(kind) for kind in "ABCDE"] == [14, 1, 4, 4, 1]
    assert [len(line.stations) for line in automotive.lines] == [4, 7]
    models = plans(automotive)[1].models(0, 100_000)
    assert np.bincount(models) / 100_000 == pytest.approx([0.46, 0.2, 0.28, 0.06], abs=0.005)
    parts = sum(sum(plan.parts(0, 20_000).values()) for plan in plans(automotive))
    assert parts / 20_000 / 24 == pytest.approx(4, abs=0.1)


def test_every_station_of_both_lines_meets_each_unit_as_the_same_model(automotive):
    wheels, axles = automotive.lines
    # A unit moves on by one station a cycle, and passes the buffer's two places in between.
    behind = {station.id: 6 - place for place, station in enumerate(axles.stations)}
    behind |= {station.id: 11 - place for place, station in enumerate(wheels.stations)}
    names = list(axles.mix)
    for plan in plans(automotive):
        for cycle in (0, 1, 4090, 9000, 3):
            models = plan.models(cycle, 12)
            for box in (box for box in automotive.floor.boxes if box.id in plan.boxes):
                post = automotive.line_stations[box.station][1]
                need = post.need(box.part, names[models[behind[box.station]]])
                assert plan.parts(cycle, cycle + 1)[box.id] == need


def test_with_parts_enough_a_year_gives_the_papers_most(automotive):
    lines = supplied(automotive)
    lines.advance(518_400 * 60)
    assert (lines.output, dict(lines.starved)) == (345_600, {})


def test_a_dry_box_stops_its_line_and_then_the_one_that_it_feeds(automotive):
    need = automotive.line_stations["wheel-2"][1].parts["abs-sensor"]
    lines = supplied(automotive, abs_sensors=3 * need + need - 1)
    lines.advance(1000)
    assert {name: run.cycles for name, run in lines.runs.items()} == {
        "wheel-line": 3,
        "axle-line": 3 + 2,
    }
    assert lines.starved == {"wheel-2": 1000 - 3 * 90}
    wheels = lines.runs["wheel-line"]
    wheels.supply(3, dict.fromkeys(wheels.plan.boxes, 999))
    lines.advance(1000 + 2 * 90)
    assert lines.output == 6


def test_a_line_that_stands_blocks_the_one_that_feeds_it_which_does_not_starve(automotive):
    lines = supplied(automotive, covers=0, cover_plugs=0)
    lines.advance(500)
    assert (lines.runs["wheel-line"].cycles, lines.starved) == (0, {"axle-7": 500})


def test_the_fleet_books_cycles_once_and_foresees_the_very_cycle_that_a_box_fails(automotive):
    fleet = Fleet(automotive, automotive.floor)
    for _ in range(2):
        fleet.follow_line(LineProgress("axle-line", 3, 180.0))
    stock, plan = fleet.stock(200), plans(automotive)[1]
    for box, level in zip(automotive.floor.boxes, stock.boxes, strict=True):
        if box.id in plan.boxes:
            assert level.quantity == box.quantity - plan.parts(0, 3)[box.id]
            cycle = round(level.dry_at / 90)
            assert plan.parts(0, cycle)[box.id] <= box.quantity < plan.parts(0, cycle + 1)[box.id]


def test_a_threshold_in_remaining_cycles_counts_with_the_mean_need(automotive):
    box = next(box for box in automotive.floor.boxes if box.id == "abs-sensors")
    need = automotive.line_stations["wheel-2"][1].parts["abs-sensor"]
    assert automotive.threshold(box.changed(threshold=None, remaining_cycles=2.5)) == 2.5 * need
