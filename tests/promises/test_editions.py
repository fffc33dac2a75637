"""A ledger that a release wrote with a mistake verifies, goes on with no jump, and is corrected by `upgrade`."""

import gzip
from pathlib import Path

import pytest
from promises import first_edition, second_edition
from promises.first_edition import DAYS

from indexledger import Refused
from indexledger.domain.editions import CURRENT, Mistake
from indexledger.domain.problems import Place, Problem
from indexledger.domain.problems.codes.history import REVIEW_REDONE
from indexledger.replay.reviews.late import Late
from support.desk import Desk, rulebook, text_file
from support.problems import raises_problem

# The stories of each edition's mistakes, and the ledgers that its release wrote.
EDITIONS = {1: first_edition, 2: second_edition}
STORIES = {name: story for module in EDITIONS.values() for name, story in module.STORIES.items()}
WRITTEN_UNDER = {name: number for number, module in EDITIONS.items() for name in module.STORIES}
CHANGING = [name for name, story in STORIES.items() if story.wrong != story.right]


@pytest.fixture
def opened(tmp_path):
    def open_ledger(name):
        kept = EDITIONS[WRITTEN_UNDER[name]].FOLDER / f"{name.lower()}.db.gz"
        path = tmp_path / "old.db"
        path.write_bytes(gzip.decompress(kept.read_bytes()))
        return Desk(path)

    return open_ledger


def edition(desk):
    return desk.status("x").records()[0]["edition"]


def test_each_mistake_has_a_story_under_the_last_edition_that_made_it():
    assert {name: mistake.corrected_in - 1 for name, mistake in Mistake.__members__.items()} == WRITTEN_UNDER


@pytest.mark.parametrize("name", CHANGING)
def test_a_mistake_stays_until_its_upgrade_is_approved(name, opened, desk):
    story = STORIES[name]
    story.tell(desk)
    desk.published()

    with opened(name) as old:
        old.verified()
        assert "indexledger upgrade x" in " ".join(old.published().warnings)
        assert (old.series()[-4:], edition(old)) == ([story.wrong] * 4, WRITTEN_UNDER[name])
        old.upgrade()
        assert old.series()[-1] == story.wrong
        old.approve("C1", actor="oversight")

        assert (old.series()[-1], edition(old)) == (story.right, CURRENT)
        assert old.levels("x").rows == desk.levels("x").rows
        assert old.series(view="first-published")[-1] == story.wrong
        old.verified()


def test_an_index_whose_past_stays_as_it_is_moves_by_itself(opened):
    with opened("STALE_RATE_UNREPORTED") as old:
        old.published(confirming=[DAYS[-1]])

        carried = {str(row["date"]): row["carried"] for row in old.levels("x", series="PR", details=True).records()}
        assert (carried["2024-01-04"], carried[DAYS[-1]], edition(old)) == (None, "USD/EUR", CURRENT)
        assert old.upgrade().tables["editions"].rows == [["x", CURRENT, "current", None]]
        old.verified()


def test_a_review_that_the_move_redoes_names_its_index_once(opened, monkeypatch):
    warning = Problem(REVIEW_REDONE, "a review that is still to come is redone.", place=Place(index="x"))
    monkeypatch.setattr("indexledger.replay.publishing.edition.try_edition", lambda *_: Late(None, (), [warning]))
    with opened("STALE_RATE_UNREPORTED") as old:
        assert "x: a review that is still to come is redone." in old.publish().warnings


def test_an_index_of_the_second_edition_moves_by_itself_too(tmp_path):
    path = tmp_path / "old.db"
    path.write_bytes(gzip.decompress(Path(__file__).with_name("release-2").joinpath("ledger.db.gz").read_bytes()))
    with Desk(path) as old:
        levels = old.series()
        assert edition(old) == 2
        old.feed("prices", "date,A,N,C\n2024-02-08,31.6,11.3,40.1")
        old.published()

        assert (old.series()[:-1], edition(old)) == (levels, CURRENT)
        old.verified()


def test_a_prospective_upgrade_lets_the_past_stand_and_its_proposer_cannot_approve_it(opened, tmp_path):
    with opened("BLANK_FREE_FLOAT") as old:
        old.upgrade("x")
        assert old.upgrade("x").tables["editions"].rows == [["x", 1, "proposed already", "C1"]]
        with raises_problem(Refused, "needs-second-actor", saying="someone else"):
            old.approve("C1")
        old.approve("C1", ruling="prospective", reason="Products have settled", actor="oversight")
        old.published()

        assert (old.series()[-1], old.series(view="corrected")[-1], edition(old)) == ("106.67", "105.00", CURRENT)
        old.pack("x", output=tmp_path / "pack.zip")
        assert old.verify_pack(tmp_path / "pack.zip").status == "ok"


def test_an_old_index_rounds_its_rates_until_an_amendment_says_otherwise(opened):
    def rounding_after(effective, text):
        old.decide("amend", effective=effective, rulebook=rulebook(text), reason="New rules")
        return old.rulebook(index="x")

    with opened("EXIT_AT_EARLIER_CLOSE") as old:
        assert "fx = 6" in rounding_after("2024-03-01", "")
        assert 'fx = "none"' in rounding_after("2024-04-01", '[rounding]\nfx = "none"')
        assert 'fx = "none"' in rounding_after("2024-05-01", "[rounding]\nlevel = 3")


def test_a_run_can_be_repeated_on_an_old_ledger(opened):
    with opened("TAKEOVER_SHARES_IGNORED") as old:
        assert old.run(rulebook(), text_file("date,B\n2024-01-01,100", "prices.csv")).status == "ok"


def test_a_position_inside_an_old_transaction_sees_all_of_it(opened):
    with opened("BLANK_FREE_FLOAT") as old:
        january = old.log(topic="levels.published").rows[0][0]
        first_close = old.log(topic="closes.recorded").rows[0][0]

        assert old.series(as_known_at=january) == old.series()
        assert len(old.inputs("prices", as_known_at=first_close).rows) == 2 * len(DAYS)
        assert not old.series(as_known_at=first_close)
