"""Checks the `operations` rows of a schedule against a plant and its orders.

It shares no code with the product: the plant is the plain data of its YAML file, and an order is
{id, product, quantity, release in seconds}. Calendars, skills, parts and buffers are not checked.
"""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import accumulate, pairwise, permutations

SLACK = 0.002
"""Seconds by which a printed time may be off."""

_UNITS = {"d": 86400, "h": 3600, "m": 60, "s": 1, "": 1}


def violations(plant, orders, rows, *, standard_times=True):
    """Return a sentence for each broken rule. Without `standard_times`, durations may differ."""
    kinds = {
        one["id"]: kind
        for kind in ("worker", "cobot", "machine")
        for one in plant.get(f"{kind}s", ())
    }
    products = {product["id"]: product for product in plant["products"]}
    by_task = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row["start"], row["end"])):
        by_task[row["order"], row["operation"]].append(row)
    found = list(_clashes(rows))
    set_ups = {}
    for order in orders:
        product = products[order["product"]]
        own = {step["id"]: by_task.pop((order["id"], step["id"]), []) for step in _routing(product)}
        for step in _routing(product):
            set_ups[order["id"], step["id"]] = (product["id"], step)
            faults = [
                *_counts(order, own[step["id"]]),
                *_modes(step, own[step["id"]], kinds, int(order["quantity"]), standard_times),
                *_tending(step, own[step["id"]], kinds),
                *_precedences(step, own, int(order["quantity"]), product.get("transfer_batch")),
            ]
            found += [f"{order['id']}/{step['id']}: {fault}" for fault in faults]
    found += [f"{order}/{step}: there is no such operation" for order, step in by_task]
    if standard_times and not by_task:
        # A colleague who takes over needs no changeover.
        exempt = {one["id"] for one in plant.get("workers", ())} if "shifts" in plant else ()
        found += _changeovers(rows, set_ups, exempt)
    return found


def seconds(value):
    """Return a duration such as 90 or `1m30s` in seconds."""
    if not isinstance(value, str):
        return float(value)
    parts = re.findall(r"([\d.]+)\s*([dhms]?)", value)
    return sum(float(number) * _UNITS[unit] for number, unit in parts)


def _listed(value):
    return [value] if isinstance(value, str) else list(value)


def _routing(product):
    steps = product.get("routing")
    if not steps:
        changeovers = {key: product[key] for key in product if key.startswith("changeover_")}
        steps = [
            {"id": "assemble", "by": "worker", "time": product["assembly_time"], **changeovers}
        ]
        if seconds(product.get("cobot_time", 0)) or product.get("kit_parts"):
            steps.insert(0, {"id": "pick", "by": "cobot", "time": product.get("cobot_time", 0)})
    above = [[], *([step["id"]] for step in steps[:-1])]
    return [
        step | {"after": _listed(step.get("after", default)), "modes": step.get("modes") or [step]}
        for step, default in zip(steps, above, strict=True)
    ]


def _by_resource(rows):
    busy = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row["start"], row["end"])):
        for resource in row["by"]:
            busy[resource].append(row)
    return busy.items()


def _clashes(rows):
    for resource, own in _by_resource(rows):
        for row, later in pairwise(own):
            if later["start"] < row["end"] - SLACK:
                yield f"{resource} does two things at {later['start']}"


def _counts(order, rows):
    if (units := sum(row["units"] for row in rows)) != int(order["quantity"]):
        yield f"{units} units are done, and not {order['quantity']}"
    for row in rows:
        if row["start"] < float(order.get("release") or 0) - SLACK:
            yield f"it starts at {row['start']}, before its release"
        if row["end"] < row["start"] or row["units"] < 0:
            yield f"the row at {row['start']} runs backwards"


def _fills(resources, wanted, kinds):
    return len(resources) == len(wanted) and any(
        all(name in (one, kinds.get(one)) for one, name in zip(chosen, wanted, strict=True))
        for chosen in permutations(resources)
    )


def _times(step, row, kinds):
    """Return the seconds for one unit in each mode that a row's resources fill."""
    phase = row.get("phase") if row.get("phase") in ("load", "unload") else "time"
    return [
        seconds(mode.get(phase, 0))
        for mode in step["modes"]
        if phase == "time" or "tended_by" in mode
        if _fills(
            row["by"], _listed(mode["by"]) + [mode.get("tended_by")] * (phase != "time"), kinds
        )
    ]


def _modes(step, rows, kinds, quantity, standard_times):
    """Check that each row is of a mode, and that the rows' times add up to the quantity's work."""
    least = most = 0.0
    for row in rows:
        took = row["end"] - row["start"]
        if not (times := _times(step, row, kinds)):
            yield f"no mode is done by {row['by']}"
            return
        if row.get("phase") in ("load", "unload"):
            if standard_times and took > max(times) + SLACK:
                yield f"the {row['phase']} at {row['start']} takes too long"
            continue
        fewest = (took - SLACK) / max(times) if max(times) else row["units"]
        if min(times):
            greatest = (took + SLACK) / min(times)
        else:
            greatest = max(row["units"], fewest) if max(times) or took <= SLACK else -1
        least += fewest
        most += greatest
        # A unit may be begun in one row and finished in the next.
        if standard_times and not fewest - 1 <= row["units"] <= greatest + 1:
            yield f"{row['units']} units do not take {took:g} s"
    if standard_times and not least <= quantity <= most:
        yield f"its time is that of {least:.2f} units, and not of {quantity}"


def _tending(step, rows, kinds):
    """Check that a tended machine is loaded before each unit, and unloaded after it."""
    alone = [row for row in rows if len(row["by"]) == 1 or row.get("phase") in ("load", "unload")]
    for machine, own in _by_resource(alone):
        modes = [mode for mode in step["modes"] if _fills([machine], _listed(mode["by"]), kinds)]
        if not modes or not all("tended_by" in mode for mode in modes):
            continue
        phases = [key for key in ("load", "time", "unload") if seconds(modes[0].get(key, 0))]
        done = []
        for row in own:
            phase = row.get("phase") if row.get("phase") in ("load", "unload") else "time"
            if phase == "time":
                done += [phase] * row["units"] * (phase in phases)
            elif done[-1:] != [phase] or len(phases) == 1:  # A break splits a row in two.
                done.append(phase)
        if done != phases * sum(row["units"] for row in own):
            yield f"{machine} does not {', '.join(phases)} each unit in turn".replace("time", "run")


def _precedences(step, rows, quantity, batch_size):
    """Check that no more is begun at any time than whole batches that have arrived."""
    size = min(batch_size or quantity, quantity)
    move_time = seconds(step.get("move_time", 0))
    for name in step["after"]:
        # A tended unit is through once it is unloaded.
        before = sorted(rows[name], key=lambda row: row["end"])
        ends = [row["end"] for row in before]
        through = [0, *accumulate(_units_through(before))]
        begun = 0
        for row in rows[step["id"]]:
            arrived = through[bisect_right(ends, row["start"] - move_time + SLACK)]
            whole = arrived - min(arrived % size, (arrived - quantity % size) % size)
            begun += row["units"]
            if max(begun, 1) > whole:
                yield f"it starts at {row['start']}, before its batch has come from {name}"
                break
        if all("batch" in row for row in before + rows[step["id"]]):
            ended = {row["batch"]: row["end"] for row in before}
            for row in rows[step["id"]]:
                if row["start"] < ended.get(row["batch"], float("inf")) + move_time - SLACK:
                    yield f"batch {row['batch']} starts before it has come from {name}"


def _units_through(rows):
    unloaded = {one for row in rows if row.get("phase") == "unload" for one in row["by"]}
    inside = Counter()
    for row in rows:
        if row.get("phase") == "unload":
            yield sum(inside.pop(one, 0) for one in row["by"])
        elif len(row["by"]) == 1 and row["by"][0] in unloaded:
            inside[row["by"][0]] += row["units"]
            yield 0
        else:
            yield row["units"]


def _changeovers(rows, set_ups, exempt):
    working = [row for row in rows if row.get("phase") not in ("load", "unload")]
    for resource, own in _by_resource(working):
        for row, later in pairwise(own) if resource not in exempt else ():
            product, step = set_ups[later["order"], later["operation"]]
            before, done = set_ups[row["order"], row["operation"]]
            if (before, done["id"]) != (product, step["id"]):
                needed = step.get("changeover_from", {}).get(before, step.get("changeover_time", 0))
                if later["start"] - row["end"] < seconds(needed) - SLACK:
                    yield f"{resource} has no time for the changeover before {later['start']}"
