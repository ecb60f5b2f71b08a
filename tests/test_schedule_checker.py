"""The separate checker of schedules passes a sound one, and notices each kind of fault."""

import pytest

from harness.schedule_checker import violations

PLANT = {
    "workers": [{"id": "w1"}, {"id": "w2"}],
    "cobots": [{"id": "c1"}],
    "machines": [{"id": "cnc"}],
    "products": [
        {
            "id": "valve",
            "transfer_batch": 1,
            "routing": [
                {
                    "id": "mill",
                    "by": "cnc",
                    "time": 6,
                    "tended_by": "cobot",
                    "load": 1,
                    "unload": 2,
                },
                {"id": "fit", "by": ["worker", "cobot"], "time": "1m", "move_time": 3},
                {"id": "pack", "by": "worker", "time": 5, "changeover_time": 4},
            ],
        }
    ],
}
ORDERS = [{"id": "A", "product": "valve", "quantity": 2, "release": 10}]


def sound_rows():
    rows = [
        ("mill", ["cnc", "c1"], 10, 11, 0, "load"),
        ("mill", ["cnc"], 11, 17, 1, None),
        ("mill", ["cnc", "c1"], 17, 19, 0, "unload"),
        ("mill", ["cnc", "c1"], 19, 20, 0, "load"),
        ("mill", ["cnc"], 20, 26, 1, None),
        ("fit", ["w1", "c1"], 22, 82, 1, None),
        ("mill", ["cnc", "c1"], 82, 84, 0, "unload"),
        ("pack", ["w2"], 82, 87, 1, None),
        ("fit", ["w1", "c1"], 87, 100, 0, None),
        ("fit", ["w1", "c1"], 110, 157, 1, None),
        ("pack", ["w1"], 161, 166, 1, None),
    ]
    keys = ("operation", "by", "start", "end", "units", "phase")
    return [{"order": "A", **dict(zip(keys, row, strict=True))} for row in rows]


def test_a_sound_schedule_passes():
    assert violations(PLANT, ORDERS, sound_rows()) == []


@pytest.mark.parametrize(
    ("index", "change", "words"),
    [
        (0, {"start": 9, "end": 10}, "before its release"),
        (0, {"by": ["cnc", "w1"]}, "no mode is done by"),
        (3, {"start": 200, "end": 201}, "each unit in turn"),
        (5, {"start": 21, "end": 81}, "before its batch has come from mill"),
        (5, {"by": ["w1"]}, "no mode is done by"),
        (6, {"start": 30, "end": 32}, "c1 does two things"),
        (7, {"end": 86}, "its time is that of 1.80 units"),
        (7, {"units": 2}, "3 units are done"),
        (7, {"operation": "paint"}, "no such operation"),
        (10, {"start": 150, "end": 155, "by": ["w2"]}, "before its batch has come from fit"),
        (10, {"start": 160, "end": 165}, "no time for the changeover"),
    ],
)
def test_each_fault_is_named(index, change, words):
    rows = sound_rows()
    rows[index] |= change
    assert words in "; ".join(violations(PLANT, ORDERS, rows))
