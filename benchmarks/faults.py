"""Play seeded histories of restarts and faulty messages on a cell, in one process each.

Ends with status 1 if any breaks an invariant. `--seed N --histories 1` shows that history.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from campaign.histories import PLANTS, play
from campaign.safeguards import REMOVALS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--histories", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="of the first history")
    parser.add_argument("--plant", choices=PLANTS, default="pumps")
    parser.add_argument("--without", choices=REMOVALS, help="take a safeguard out")
    parser.add_argument("--lead", action="store_true", help="also give commands at random")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    given = parser.parse_args()
    began = time.monotonic()
    seeds = range(given.seed, given.seed + given.histories)
    with ProcessPoolExecutor(given.jobs) as pool:
        play_one = partial(play, without=given.without, plant=given.plant, lead=given.lead)
        histories = list(pool.map(play_one, seeds, chunksize=10))
    if len(histories) == 1:
        print("\n".join(histories[0].log))
    broken = [history for history in histories if history.breaches]
    for history in broken[:10]:
        print(f"seed {history.seed}: {'; '.join(history.breaches)}")
    faults = sum((history.faults for history in histories), Counter())
    print(f"faults: {dict(faults)}")
    if given.lead:
        print(f"commands: {dict(sum((history.commands for history in histories), Counter()))}")
    seconds = time.monotonic() - began
    print(f"{len(broken)} of {len(histories)} histories broke an invariant, in {seconds:.0f} s.")
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main())
