"""Random plants with every feature of routings, and orders for them."""

import yaml

from harness.plants import ROOT

FLOOR = yaml.safe_load((ROOT / "examples/valve_shop/plant.yaml").read_text())["floor"]
DOCKED = {"kitting", "bench1", "bench2", "bench3", "mill"}

# Both are on from 40 to 60 s of every 100, so any crew meets.
SHIFTS = [
    {"id": "a", "start": 0, "end": 60, "every": 100, "breaks": [{"start": 20, "end": 27}]},
    {"id": "b", "start": 40, "end": 100, "every": 100},
]


def random_mode(draw):
    by = draw.choice(
        [
            *("worker", "worker", "cobot", "cnc", "cnc", "tester", "ana"),
            *(["worker", "cobot"], ["worker", "worker"], ["worker", "tester"], ["cnc", "cobot"]),
        ]
    )
    mode = {"by": by, "time": draw.choice([2, 3.5, 7, 12, 0])}
    if by == "cnc" and draw.random() < 0.7:
        mode |= {"tended_by": draw.choice(["cobot", "worker"]), "load": draw.choice([2, 3, 0])}
        mode["unload"] = draw.choice([1.5, 0] if mode["load"] else [1.5])
        mode["time"] = mode["time"] or 1
    return mode


def random_product(draw, name, buffers, *, parts):
    routing = []
    for step in "abcde"[: draw.randint(1, 5)]:
        earlier = [one["id"] for one in routing]
        most = min(len(earlier), buffers[step] or 3)
        modes = [random_mode(draw) for _ in range(draw.choice([1, 1, 2]))]
        operation = {
            "id": step,
            "after": draw.sample(earlier, min(most, draw.choice([1, 1, 0, 2, 3]))),
            "modes": list({str(mode["by"]): mode for mode in modes}.values()),
            "changeover_time": draw.choice([0, 0, 5]),
        }
        if operation["after"]:
            operation |= {"move_time": draw.choice([0, 0, 4, 70]), "buffer": buffers[step]}
        if parts and all(mode["by"] != "tester" for mode in modes) and draw.random() < 0.5:
            operation["parts"] = {"bolt": draw.randint(1, 3)}
        routing.append(operation)
    return {"id": name, "routing": routing, "transfer_batch": draw.choice([None, 1, 2, 3])}


def random_floor(draw):
    """The valve shop's, with its shared benches and one out of reach, and small boxes of bolts."""
    box = {"part": "bolt", "market": "supplies", "capacity": 12, "threshold": 4}
    boxes = [
        box | {"id": f"{name}-bolts", "station": name, "quantity": draw.randint(0, 12)}
        for name in sorted(DOCKED)
    ]
    return FLOOR | {"boxes": boxes}


def random_truth(draw, plant):
    pause = {"start": draw.randint(0, 90), "duration": draw.randint(0, 30)}
    return {
        "seed": draw.randint(0, 99),
        "workers": [
            {"id": one["id"], "pace": draw.choice([1, 0.7, 1.6]), "variation": 0.2}
            | {"breaks": [pause] * draw.randint(0, 1)}
            for one in plant["workers"]
        ],
        "cobots": [{"id": "cobot1", "failure_rate": draw.choice([0, 0.1, 0.4])}],
        "machines": [{"id": one["id"], "mtbf": 20, "mttr": 8} for one in plant["machines"]],
    }


def random_shop(draw):
    """Return a plant file's data and orders."""
    on_floor = draw.random() < 0.25
    workers = ["ana", "ben", "chen", "dara", "emil"][: 5 if on_floor else draw.randint(2, 3)]
    cobots = ["cobot1", "cobot2"][: 1 if on_floor else draw.randint(1, 2)]
    buffers = {step: draw.choice([None, None, 1, 2, 3]) for step in "abcde"}
    products = [random_product(draw, name, buffers, parts=on_floor) for name in ("p", "q")]
    plant = {"version": 1, "products": products, "workers": [], "cobots": [], "machines": []}
    calendars = [None]
    if draw.random() < 0.6:
        plant["shifts"] = SHIFTS
        calendars = [None, None, ["a"], ["b"]]
    for kind, names in (("workers", workers), ("cobots", cobots), ("machines", ["cnc", "tester"])):
        plant[kind] = [{"id": name, "shifts": draw.choice(calendars)} for name in names]
    plant["machines"][0]["confirmed_by"] = None if on_floor else draw.choice([None, None, "worker"])
    if on_floor:
        plant["floor"] = random_floor(draw)
        plant["supply"] = {"policy": draw.choice(["predictive", "threshold"])}
    if draw.random() < 0.5:
        plant["simulation"] = random_truth(draw, plant)
    orders = [
        {
            "id": f"o{number}",
            "product": draw.choice("pq"),
            "quantity": draw.randint(1, 5),
            "priority": draw.choice([0, 0, 1]),
            "release": draw.choice([0, 0, 33.3]),
            "due": draw.choice([None, 80, 300]),
        }
        for number in range(draw.randint(1, 4))
    ]
    return plant, orders
