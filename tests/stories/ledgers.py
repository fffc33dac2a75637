"""The ledgers that a story is told to: the one that lives it, and new ones to compare it with."""

from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from stories.rulebooks import rulebook_file
from stories.steps import Broken, Correct, Decide, Import, Publish

from indexledger import LedgerError
from support.desk import Desk

MEMORY = Path("/dev/shm")


@dataclass(frozen=True)
class Ledger:
    desk: Desk
    policy: str
    # Where this is false, approvers say nothing, and the policy rules every correction.
    takes_rulings: bool = True


@dataclass(frozen=True)
class Answer:
    """The levels that a view gave at one moment of the life."""

    position: int
    time: datetime
    view: str
    levels: list


class Ledgers(ExitStack):
    def __init__(self, story):
        super().__init__()
        self.story = story
        self.folder = Path(self.enter_context(TemporaryDirectory(dir=MEMORY if MEMORY.is_dir() else None)))
        self.opened = 0
        self.lived = None
        self.creation_warnings = []
        self.answers = []

    def empty(self):
        self.opened += 1
        return self.enter_context(Desk(self.folder / f"ledger-{self.opened}.db"))

    def created(self, policy, takes_rulings=True):
        setting = self.story.setting
        desk = self.empty()
        files = [setting.rulebooks] if setting.is_family else [[rules] for rules in setting.rulebooks]
        self.creation_warnings = []
        for rulebooks in files:
            self.creation_warnings += desk.create(rulebook_file(rulebooks, policy)).warnings
        return Ledger(desk, policy, takes_rulings)

    def live(self):
        """Live the story. Before each correction and decision, note what the ledger answers."""
        ledger = self.created(self.story.policy)
        for number, step in enumerate(self.story.life, start=1):
            if isinstance(step, Correct | Decide):
                self._note_answer(ledger.desk, "corrected" if number % 2 else "official")
            take_step(ledger, number, step)
        self.lived = ledger.desk

    def _note_answer(self, desk, view):
        (latest,) = desk.log(limit=1, newest_first=True).records()
        self.answers.append(Answer(latest["position"], datetime.now(UTC), view, desk.levels("x", view=view).rows))

    def ruled_by(self, policy):
        """Return a ledger that has lived the same life, with every correction ruled by the policy."""
        ledger = self.created(policy, takes_rulings=False)
        for number, step in enumerate(self.story.life, start=1):
            take_step(ledger, number, step)
        return ledger.desk

    def unpublished(self, decisions):
        """Return a new ledger with the right inputs and these decisions.

        Amendments come first, since they say which inputs an index takes. Other decisions may name an input.
        """
        ledger = self.created(self.story.policy)
        amendments = [each for each in decisions if each.kind == "amend"]
        others = [each for each in decisions if each.kind != "amend"]
        for step in [*amendments, Import(self.story.setting.rows), *others]:
            step.apply(ledger)
        return ledger

    @cached_property
    def at_once(self):
        """Return a new ledger with the right inputs and the standing decisions, published in one go."""
        ledger = self.unpublished(self.story.decisions)
        Publish(self.story.setting.timeline.last).apply(ledger)
        return ledger.desk


def take_step(ledger, number, step):
    try:
        step.apply(ledger)
    except (Broken, LedgerError) as error:
        raise Broken(f"At step {number}, {type(error).__name__}: {error}") from error
