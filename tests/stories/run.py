"""Checks the stories of a range of seeds, and tallies the failures by invariant and by feature."""

import argparse
import gc
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from stories.checking import account_of, check
from stories.story import Story, draw_story


@dataclass(frozen=True)
class Outcome:
    story: Story
    failures: list
    cpu_seconds: float


def check_seed(seed, every_invariant):
    began = time.process_time()
    story = draw_story(seed)
    failures = check(story, every_invariant)
    return Outcome(story, failures, time.process_time() - began)


def collect_garbage_less_often():
    """Looking for cycles as often as usual is waste, as it is in the test suite."""
    gc.set_threshold(200_000, 20, 20)


def seed_range(text):
    first, _, last = text.partition("-")
    seeds = range(int(first), int(last or first) + 1)
    if not seeds:
        raise argparse.ArgumentTypeError("the last seed lies before the first")
    return seeds


def print_tally(outcomes):
    failed = [outcome for outcome in outcomes if outcome.failures]
    seeds_by_invariant = defaultdict(list)
    for outcome in failed:
        for failure in outcome.failures:
            seeds_by_invariant[failure.invariant].append(outcome.story.seed)
    for invariant, seeds in sorted(seeds_by_invariant.items()):
        print(f"{invariant:<45}{len(seeds):>5} failed: {' '.join(map(str, seeds[:20]))}")
    told = Counter(feature for outcome in outcomes for feature in outcome.story.features)
    broken = Counter(feature for outcome in failed for feature in outcome.story.features)
    for feature in sorted(broken, key=lambda feature: (-broken[feature] / told[feature], feature)):
        print(f"{feature:<45}{broken[feature]:>5} of {told[feature]} failed")
    average = sum(outcome.cpu_seconds for outcome in outcomes) / len(outcomes)
    print(f"{len(outcomes) - len(failed)} of {len(outcomes)} stories hold, at {average:.2f} CPU seconds each.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=seed_range, nargs="+", help="a seed, or a range such as 0-999")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--every-invariant", action="store_true", help="by default, seeds take the costly ones in turn")
    parser.add_argument("--brief", action="store_true", help="print each failure without its story")
    options = parser.parse_args()
    seeds = [seed for each in options.seeds for seed in each]
    outcomes = []
    with ProcessPoolExecutor(options.processes, initializer=collect_garbage_less_often) as pool:
        for outcome in pool.map(partial(check_seed, every_invariant=options.every_invariant), seeds):
            outcomes.append(outcome)
            if options.brief:
                for failure in outcome.failures:
                    print(f"Story {outcome.story.seed}: {failure}", flush=True)
            elif outcome.failures:
                print(account_of(outcome.story, outcome.failures), end="\n\n", flush=True)
    print_tally(outcomes)
    return 1 if any(outcome.failures for outcome in outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
