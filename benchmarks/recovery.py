"""Kill or cut off the processes of a pump shop under load, and time how it recovers.

Ends with status 1 if an invariant is broken, and then keeps the run's folder.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from campaign.hosts import HOSTS, ISOLATED, SpreadCampaign
from campaign.invariants import WORK
from campaign.live import Campaign


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=1)
    add("--kills", type=int, default=200, help="of single nodes")
    add("--cuts", type=int, default=50, help="kills of the whole cell")
    add("--pauses", type=int, default=0, help="of single nodes, for up to 8 s")
    add("--launch", action="store_true", help="under ros2 launch, which must be sourced")
    add("--partition", type=float, help="instead, cut each of three hosts off for so many seconds")
    add("--cut-off", choices=HOSTS, nargs="+", default=HOSTS, help="which of them")
    add("--loss", type=float, default=0.1, help="the share of packets lost between those hosts")
    add("--isolated", action="store_true", help=argparse.SUPPRESS)
    return parser.parse_args()


def throw_partitions(campaign: SpreadCampaign, hosts: list[str], seconds: float) -> None:
    for host in hosts:
        time.sleep(campaign.random.uniform(0.1, 0.5) * seconds)
        back, worked = campaign.partition(host, seconds)
        print(f"{host}: back after {back:.1f} s, a new order and delivery after {worked:.1f} s")
    print(f"frames: {dict(campaign.switch.frames)}")


def print_figures(campaign: Campaign) -> None:
    for victim, seconds in campaign.recoveries.items():
        middle, worst = statistics.median(seconds), max(seconds)
        print(f"{victim}: {len(seconds)} kills, an order taken after {middle:.1f} s, {worst:.1f} s")
    evidence = campaign.load.evidence
    work = Counter(unit or step for unit, step, *_ in WORK.findall(evidence.logs))
    print(f"orders: {evidence.last['counts']}; work: {dict(work)}")
    print(f"units booked: {sum(order['picked'] for order in evidence.history)}")
    print(f"resumes by the shift lead: {campaign.load.resumes}")


def main() -> int:
    given = arguments()
    if given.partition and not given.isolated:
        os.execvp(ISOLATED[0], [*ISOLATED, sys.executable, *sys.argv, "--isolated"])
    folder = Path(tempfile.mkdtemp(prefix="campaign-"))
    print(f"seed {given.seed}, in {folder}", flush=True)
    if given.partition:
        campaign = SpreadCampaign(folder, given.seed, loss=given.loss, speed=10)
    else:
        campaign = Campaign(folder, given.seed, launch=given.launch)
    with closing(campaign):
        campaign.begin()
        if given.partition:
            throw_partitions(campaign, given.cut_off, given.partition)
        else:
            campaign.throw(given.kills, given.cuts, given.pauses)
        broken = campaign.finish()
    print_figures(campaign)
    print("\n".join(broken) or "No invariant is broken.")
    if not broken:
        shutil.rmtree(folder)
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main())
