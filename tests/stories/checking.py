"""Tells a story to a ledger, and holds the outcome to the invariants."""

import traceback
from dataclasses import dataclass

from stories.invariants import CHEAP, COSTLY
from stories.ledgers import Ledgers
from stories.steps import Broken

from indexledger import LedgerError


@dataclass(frozen=True)
class Failure:
    invariant: str
    message: str

    def __str__(self):
        return f"{self.invariant}: {self.message}"


def the_life_goes_as_the_rules_say(story, ledgers):
    """Every day is published, and nothing waits or is refused but where the story says so."""
    ledgers.live()


def invariants_of(story, every_invariant=False):
    costly = dict.fromkeys(COSTLY) if every_invariant else [COSTLY[story.seed % len(COSTLY)]]
    return [*CHEAP, *costly]


def check(story, every_invariant=False):
    """Return the story's failures. A life that cannot be lived leaves nothing to hold to the other invariants."""
    with Ledgers(story) as ledgers:
        failures = _failures(the_life_goes_as_the_rules_say, story, ledgers)
        if failures:
            return failures
        for invariant in invariants_of(story, every_invariant):
            failures += _failures(invariant, story, ledgers)
    return failures


def _failures(invariant, story, ledgers):
    name = invariant.__name__.replace("_", " ")
    try:
        invariant(story, ledgers)
    except Broken as broken:
        return [Failure(name, str(broken))]
    except LedgerError as error:
        return [Failure(name, f"{type(error).__name__}: {error}")]
    except Exception:
        # A crash is a failure too, and must not end a run of a thousand stories.
        return [Failure(name, traceback.format_exc())]
    return []


def account_of(story, failures):
    """Return the story in steps, what failed, and the command that runs it again."""
    lines = [str(story), *(f"FAILED {failure}" for failure in failures)]
    lines.append(f"To run it alone: python tests/stories/run.py {story.seed} --every-invariant")
    return "\n".join(lines)
