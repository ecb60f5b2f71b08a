"""Problems for the search, written by hand or drawn at random."""

import math
import random
from collections import defaultdict
from itertools import accumulate

from cell_scheduler.search.problem import ANY, NONE, make_problem, offsets


def shop(*jobs, **fields):
    """Return a problem in which each job is a chain of {resource or crew: seconds}."""
    tasks = [task for job in jobs for task in job]
    order = [number for number, job in enumerate(jobs) for _ in job]
    return make_problem(
        order=order,
        operation=range(len(tasks)),
        before=[[at - 1] if at and order[at - 1] == order[at] else [] for at in range(len(tasks))],
        crews_at=offsets([len(task) for task in tasks]),
        members=[crew if isinstance(crew, tuple) else (crew,) for task in tasks for crew in task],
        unit_time=[seconds for task in tasks for seconds in task.values()],
        **fields,
    )


def calendars(*resources):
    """Return a problem's fields for a list of (start, end, whether a shift ends) per resource."""
    start, end, ends_shift = zip(*(span for spans in resources for span in spans), strict=True)
    spans_at = offsets([len(spans) for spans in resources])
    return {"spans_at": spans_at, "span_start": start, "span_end": end, "ends_shift": ends_shift}


ALWAYS = [(0, math.inf, False)]

FEATURES = ("joint", "changeovers", "shifts", "relief", "tending", "buffers", "started", "goals")

WORKERS, COBOT, MACHINE = (0, 1, 2), 3, 4


def random_problem(seed, features=FEATURES, orders=4, steps=4, batches=2):
    """Return orders for two products whose routings branch and join."""
    draw = random.Random(seed)
    f = defaultdict(list)
    routings = [_routing(draw, features, steps, f) for _ in range(2)]
    busy = set()
    for order in range(orders):
        product = draw.randrange(2)
        release = draw.choice((0, 0, draw.randint(0, 60)))
        for _ in range(draw.randint(1, batches)):
            first = len(f["order"])
            for step, after in enumerate(routings[product]):
                f["order"].append(order)
                f["batch"].append(first)
                f["operation"].append(product * steps + step)
                f["units"].append(draw.randint(1, 3))
                f["before"].append([first + one for one in after])
                f["release"].append(release)
                f["started"].append(False)
                f["fixed_crew"].append(ANY)
            crew = sum(f["crews"][: product * steps])
            may_start = not release and not order and busy.isdisjoint(f["members"][crew])
            if "started" in features and may_start and not busy:
                busy.update(f["members"][crew])
                f["started"][first] = True
                f["fixed_crew"][first] = crew
    f["crews_at"] = offsets(f.pop("crews"))
    f["free"] = [draw.choice((0, 5)) for _ in range(5)]
    f["is_worker"] = [one in WORKERS for one in range(5)]
    if "buffers" in features:
        f["places"] = [draw.randint(2, 3) for _ in range(steps)]
        f["room"] = list(f["places"])
        for task in (task for task, started in enumerate(f["started"]) if started):
            for buffer in f["takes"][f["operation"][task]]:
                f["room"][buffer] -= 1
    if "shifts" in features:
        f |= calendars(*(_spans(draw) for _ in WORKERS), ALWAYS, ALWAYS)
    if "goals" in features:
        f["due"] = [draw.choice((math.inf, draw.randint(20, 300))) for _ in range(orders)]
        f["priority"] = [draw.choice((0, 0, 1, 5)) for _ in range(orders)]
        f["exploration_bonus"] = [draw.choice((0, 3)) for _ in f["unit_time"]]
    return make_problem(**f)


def _routing(draw, features, steps, f):
    routing = [draw.sample(range(step), min(step, draw.randint(0, 2))) for step in range(steps)]
    for step, after in enumerate(routing):
        modes = [[(one,) for one in WORKERS], [(COBOT,)], [(MACHINE,)]]
        if "joint" in features:
            modes.append([(one, COBOT) for one in WORKERS])
        crews = [(n, crew) for n, mode in enumerate(draw.sample(modes, 2)) for crew in mode]
        f["crews"].append(len(crews))
        for mode, crew in crews:
            tended = "tending" in features and crew == (MACHINE,)
            f["members"].append(crew)
            f["unit_time"].append(draw.randint(0, 12))
            f["tending"].append(2 if tended else 0)
            f["tenders"].append(WORKERS if tended else ())
            f["relief"].append(mode if "relief" in features and crew[0] in WORKERS else NONE)
        f["move_time"].append(draw.choice((0, 3)))
        f["changeover"].append(draw.choice((0, 4)) if "changeovers" in features else 0)
        if "buffers" in features:
            f["buffer"].append(step if after else NONE)
            f["frees"].append(len(after))
            f["takes"].append([later for later in range(steps) if step in routing[later]])
    return routing


def _spans(draw):
    edges = list(accumulate(draw.randint(5, 40) for _ in range(200)))
    return [(*edges[at : at + 2], draw.random() < 0.5) for at in range(0, len(edges), 2)]
