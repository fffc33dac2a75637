"""Kills a command at a seeded random point, and holds the ledger to its promises."""

import signal
from collections import Counter
from functools import partial
from itertools import pairwise

from support.desk import Desk
from support.mishaps import die_after
from support.processes import Process, run
from support.simulated import IMPORTED, TRUE, check_verifies, outline, streams
from support.stores import format_of

# For each command: the stage from which it starts.
COMMANDS = {
    "import": "begun",
    "publish": "imported",
    "approve": "proposed",
    "pack": "approved",
    "replace": "imported",
    "retract": "imported",
    "deliver": "approved",
    "upgrade": "first-edition",
    "migration": "first-format",
}
# What each says when it is run again after it has finished.
_REFUSALS = {"approve": "approved already"}
# By the last mark that the process reached.
LANDINGS = {
    "started": "before the write",
    "drafted": "before the write",
    "writing": "in the write",
    "committing": "in the commit",
    "committed": "after a commit",
    "ended": "too late",
}
AIMS = ("started", "writing", "committing", "committed")


class Killer:
    """`new_place` gives a location where no ledger is, and an empty folder."""

    def __init__(self, market, command, new_place):
        self._market, self._command, self._new_place = market, command, new_place
        location, folder = self._prepared()
        self._before = streams(location)
        rehearsal = Process(location, *self._words(folder))
        assert (done := rehearsal.done()).status == 0, done.err
        self._after = {name: outline(records) for name, records in streams(location).items()}
        seen, self._stretches = Counter(), []
        for (mark, begin), (_, end) in pairwise(rehearsal.marks):
            seen[mark] += 1
            self._stretches.append(((mark, seen[mark]), end - begin))

    def kill(self, chance, aim):
        """Somewhere in the time that a rehearsal took from that mark to the next. Returns where it landed."""
        # The migration comes before the write's first row.
        aim = "drafted" if self._command == "migration" and aim == "started" else aim
        point, seconds = chance.choice([stretch for stretch in self._stretches if stretch[0][0] == aim])
        location, folder = self._prepared()
        victim = Process(location, *self._words(folder), at={point: partial(die_after, chance.random() * seconds)})
        status = victim.done().status
        marks = [mark for mark, _ in victim.marks]
        assert status == (0 if marks[-1] == "ended" else -signal.SIGALRM)
        finished = self._check_whole_or_absent(location, marks)
        assert format_of(location) == (1 if self._command == "migration" and not finished else 2)
        check_verifies(location)
        self._run_again(location, folder, finished)
        self._market.check_levels(
            location, TRUE if self._command in ("approve", "pack", "replace", "deliver") else IMPORTED
        )
        return LANDINGS[marks[-1]]

    def _prepared(self):
        location, folder = self._new_place()
        return self._market.at(COMMANDS[self._command], location), folder

    def _words(self, folder):
        return {
            "import": ("import", "prices", self._market.later_prices),
            "publish": ("publish", "--workers", 1),
            "approve": ("approve", "C1", "--actor", "oversight"),
            "pack": ("pack", "a", "--output", folder / "pack.zip"),
            "replace": ("import", "prices", self._market.correction, "--replace", "--reason", "Sent again"),
            "retract": ("retract", self._market.later_prices, "--reason", "Too early"),
            "deliver": ("deliver", "a", "--output", folder / "evening"),
            "upgrade": ("upgrade",),
            "migration": ("import", "prices", self._market.later_prices),
        }[self._command]

    def _check_whole_or_absent(self, location, marks):
        """Returns whether all of the command's events are there."""
        found = streams(location)
        for name, earlier in self._before.items():
            assert found[name][: len(earlier)] == earlier, f"{name} lost an earlier write"
            assert outline(found[name]) in (outline(earlier), self._after[name]), f"{name} is half written"
        due = {name for name, earlier in self._before.items() if outline(earlier) != self._after[name]}
        written = {name for name in due if outline(found[name]) == self._after[name]}
        # A publication commits the baskets, and then the index that holds them.
        commits = [set(), due - {"spread"}, due] if self._command == "publish" else [set(), due]
        assert written in commits[marks.count("committed") : marks.count("committing") + 1], (written, marks)
        return written == due

    def _run_again(self, location, folder, finished):
        pack = folder / "pack.zip"
        assert finished or not pack.exists(), "a pack went out that is not on record"
        assert finished or not list(folder.glob("evening/**/[!.]*.csv")), "files went out that are not on record"
        refusal = "exists already" if pack.exists() else _REFUSALS.get(self._command)
        again = run(location, *self._words(folder))
        if finished and refusal:
            assert (again.status, refusal in again.err) == (2, True), again.err
        else:
            assert again.status == 0, again.err
        with Desk(location) as desk:
            if self._command == "pack":
                assert desk.verify_pack(pack).status == "ok"
                return
            assert {name: outline(records) for name, records in streams(location).items()} == self._after
            if self._command in ("retract", "upgrade"):
                desk.import_("prices", self._market.later_prices)
            desk.published(workers=1)
