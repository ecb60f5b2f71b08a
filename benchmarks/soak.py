"""The pump shop under load for half an hour at --speed 30: does any process grow?

Takes the minutes as an argument, and checks the campaign's invariants at the end.
"""

import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from campaign.live import NODES, Campaign

SAMPLES = 6


def main(minutes: float) -> int:
    with (
        tempfile.TemporaryDirectory() as name,
        closing(Campaign(Path(name), seed=1, speed=30)) as campaign,
    ):
        cell, began = campaign.begin().cell, time.monotonic()
        processes = {"launcher": psutil.Process(cell.process.pid)} | {
            n: cell.node(n) for n in NODES
        }
        print(f"| minute | ended orders | {' | '.join(processes)} | RSS, MB | threads | files |")
        print("| --- " * (len(processes) + 5) + "|")
        for sample in range(1, SAMPLES + 1):
            minute = minutes * sample / SAMPLES
            time.sleep(max(0.0, began + 60 * minute - time.monotonic()))
            campaign.load.check()
            counts = cell.state()["counts"]
            sizes = [process.memory_info().rss / 1e6 for process in processes.values()]
            row = [f"{minute:g}", sum(counts.values()) - counts["open"]]
            row += [f"{size:.1f}" for size in (*sizes, sum(sizes))]
            row.append(sum(process.num_threads() for process in processes.values()))
            row.append(sum(process.num_fds() for process in processes.values()))
            print(f"| {' | '.join(map(str, row))} |", flush=True)
        broken = campaign.finish()
        cell.close()
        for journal in sorted(cell.state_folder.glob("*.sqlite")):
            print(f"{journal.name}: {journal.stat().st_size / 1e6:.1f} MB")
    print("\n".join(broken) or "No invariant is broken.")
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 30.0))
