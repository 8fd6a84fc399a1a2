"""Runs boxes scattered far and wide: `python tests/benchmarks/scatter.py [--boxes N] [--first-seed N]`.

None may fail, and a sample is compared with runs at a far tighter tolerance. It exits with 1 on a failure or a miss.
"""

import argparse
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.scatter import scattered, some_of, worst_errors

import aqbox

BOXES_OF_A_MODEL = 250
SAMPLED = 2  # boxes of each model


def main(boxes, first_seed):
    seeds = range(first_seed, first_seed + -(-boxes // BOXES_OF_A_MODEL))
    failures, shares, seconds = 0, [], []
    for seed in seeds:
        scenario, members = scattered(seed, BOXES_OF_A_MODEL)
        start = time.perf_counter()
        result = aqbox.run(scenario, members, select=["drops.pH"], workers=1)
        seconds.append(time.perf_counter() - start)
        failures += len(result.failures)
        for member, reason in result.failures.items():
            print(f"seed {seed}, box {member} failed: {reason}", flush=True)
        for member, (share, name) in enumerate(zip(*worst_errors(scenario, some_of(members, SAMPLED)), strict=True)):
            shares.append(share)
            if not share <= 1:
                print(f"seed {seed}, box {member}: the error of {name} is {share:.2f} of that allowed", flush=True)
    misses = sum(not share <= 1 for share in shares)
    print(f"{len(seeds) * BOXES_OF_A_MODEL} boxes of {len(seeds)} models in {sum(seconds):.0f} s: {failures} failed")
    print(f"the slowest, of seed {seeds[seconds.index(max(seconds))]}, took {max(seconds):.1f} s")
    print(f"{misses} of {len(shares)} missed the stated accuracy; the worst error is {max(shares):.2f} of that allowed")
    return bool(failures or misses)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boxes", type=int, default=100_000)
    parser.add_argument("--first-seed", type=int, default=0)
    sys.exit(main(**vars(parser.parse_args())))
