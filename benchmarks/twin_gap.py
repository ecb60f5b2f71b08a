"""The pump shop's makespan in the twin and on the embedded cell, under each policy."""

import argparse
import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from embedded import cell

from cell_scheduler.policies import POLICIES
from harness.live_cell import run_cell
from harness.plants import PUMP_ORDERS, PUMP_PLANT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed", default="5")
    speed = parser.parse_args().speed
    print("| policy | twin, s | live, s | ratio |\n| --- | --- | --- | --- |")
    for policy in POLICIES:
        run = run_cell(
            "simulate", PUMP_PLANT, "--orders", PUMP_ORDERS, "--policy", policy, "--json"
        )
        twin = json.loads(run.stdout)["makespan"]
        with cell(PUMP_PLANT, PUMP_ORDERS, f"--policy={policy}", f"--speed={speed}") as running:
            running.patience = 2 * twin
            orders = running.wait_all_ended()["orders"]
        live = max(o["worker_end"] for o in orders) - min(o["cobot_start"] for o in orders)
        print(f"| `{policy}` | {twin:.1f} | {live:.1f} | {live / twin:.3f} |")


if __name__ == "__main__":
    main()
