"""Seeded stories hold every invariant. `make faults` runs thousands more, through `run.py`."""

from dataclasses import replace

import pytest
from stories.checking import account_of, check, invariants_of
from stories.invariants import CHEAP, COSTLY
from stories.rows import of_kind
from stories.steps import Correct, Import, Publish, Wait
from stories.story import draw_story

QUICK_SEEDS = (19, 67, 122, 134, 165, 318, 328)
SLOW_SEEDS = [seed for seed in range(65) if seed not in QUICK_SEEDS]

QUICK_FEATURES = {
    "exchange calendars",
    "several currencies",
    "family in two currencies",
    "family of tiers",
    "caps",
    "action: rename",
    "action: split",
    "action: dividend",
    "action: spin_off",
    "method: exposure",
    "method: long-short",
    "method: compounded-rate",
    "amendment: switch the series",
    "amendment: switch the rate",
    "amendment: change the gap",
    "amendment for next year",
    "a stock lists before the members are fixed",
    "refused amendment to an unknown series",
    "refused amendment to another underlying",
    "amendment between selection and rebalance",
    "decision between selection and rebalance",
    "decision: relax-caps",
    "decision about a published day",
    "withdrawn decision",
    "prospective correction",
    "reviews stand",
    "late closes",
    "unused table",
}
CORRECTED_KINDS = "prices fx actions shares holdings facts taxes instruments rates settlements compositions"
SLOW_FEATURES = {
    "method: standard",
    "method: futures",
    "method: rolling-future",
    "selection: given",
    "late exchange rates",
    "late fixings",
    "late split",
    "an exit is voided",
    "replaced close",
    "a wait outlasts the next file",
    *(f"correction: {kind}" for kind in CORRECTED_KINDS.split()),
}


def features_of(seeds):
    return {feature for seed in seeds for feature in draw_story(seed).features}


def assert_holds(seed):
    story = draw_story(seed)
    failures = check(story)
    if failures:
        pytest.fail(account_of(story, failures), pytrace=False)


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_a_story_holds(seed):
    assert_holds(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SLOW_SEEDS)
def test_a_further_story_holds(seed):
    assert_holds(seed)


def test_the_seeds_cover_every_feature():
    assert QUICK_FEATURES - features_of(QUICK_SEEDS) == set()
    assert SLOW_FEATURES - features_of([*QUICK_SEEDS, *SLOW_SEEDS]) == set()


def test_the_quick_seeds_meet_every_invariant():
    stories = [draw_story(seed) for seed in QUICK_SEEDS]
    assert {each for story in stories for each in invariants_of(story)} == {*CHEAP, *COSTLY}


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_a_life_delivers_the_right_inputs_and_publishes_through_its_last_day(seed):
    story = draw_story(seed)
    supplied = [row for step in story.life if isinstance(step, Import | Correct) for row in step.rows]
    assert [row for row in story.setting.rows if row not in supplied] == []
    publications = [step for step in story.life if isinstance(step, Publish)]
    assert publications[-1].through == story.setting.timeline.last
    assert len(story.setting.timeline.days) >= 18


def test_a_seed_always_gives_the_same_story():
    assert draw_story(7) == draw_story(7)
    assert draw_story(7) != draw_story(20)


def short_story(life_of):
    """Return a story of one equity index, with no decisions, and with a life made from its rows and its last day."""
    story = draw_story(0)
    life = life_of(story.setting.rows, story.setting.timeline.last)
    return replace(story, life=life, decisions=[], rulings=[])


def test_a_wrong_input_that_is_never_corrected_is_found_and_told():
    def life_of(rows, last):
        dividend = of_kind(rows, "actions", instrument="A", kind="dividend")[0]
        return [Import([row for row in rows if row != dividend]), Publish(last)]

    story = short_story(life_of)
    account = account_of(story, check(story))
    assert "FAILED corrected view equals a new ledger: The levels of x" in account
    assert f"2. publish through {story.setting.timeline.last}" in account
    assert "python tests/stories/run.py 0" in account


def test_a_wait_that_the_story_does_not_call_for_is_a_failure():
    story = short_story(lambda rows, last: [Import([row for row in rows if row.day < last]), Publish(last)])
    (failure,) = check(story)
    assert "At step 2" in failure.message
    assert "x waits" in failure.message


def test_a_wait_that_does_not_come_is_a_failure():
    story = short_story(lambda rows, last: [Import(rows), Wait(last, "x", last)])
    (failure,) = check(story)
    assert "x did not wait" in failure.message
