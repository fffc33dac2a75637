"""A dishonest program records something else than the rules give, with every hash and level in order."""

import gzip
from decimal import Decimal
from pathlib import Path

import pytest

from indexledger.domain.events import Target
from indexledger.projections.methods.basket.reviewer import Reviewer
from indexledger.replay.publishing.gate import Gate
from indexledger.replay.reviews import late, redoing
from support.desk import Desk
from support.evidence import faults, forged, payloads
from support.swiss import WINTER, Swiss

TOP_TWO = """
[schedule]
months = [1]
day = "second-monday"
[selection]
kind = "top"
by = "close"
count = 2
[caps]
cap_pct = 50
"""


@pytest.fixture
def dishonest(monkeypatch):
    """Until `undo`, each review of a kind goes through a function that may change it, or drop it."""

    def corrupt(kind, change):
        def tampered(review):
            changed = change(review.result) if review.result.kind == kind else review.result
            return changed and review._replace(result=changed)

        def with_tampering(reviewer, holdings, reviews):
            init(reviewer, holdings, reviews)
            at = reviews.at
            reviews.at = lambda slot, due, call: at(
                slot, lambda: list(filter(None, map(tampered, due()))), lambda name: tampered(call(name))
            )

        init = Reviewer.__init__
        monkeypatch.setattr(Reviewer, "__init__", with_tampering)

    return corrupt


def three(desk):
    """A and B are selected on 1 January, and again on the 8th."""
    desk.index(TOP_TWO)
    desk.closes(A=[30] * 8, B=[20] * 8, C=[10, 10, 10, 10, 10, 10, 11, 12])
    return desk


def buys_c(review):
    return review.model_copy(update={"targets": (Target("A", Decimal("0.1")), Target("C", Decimal("0.9")))})


def found(desk, tmp_path, index="x"):
    """What is said of the ledger, which must be said of its pack too."""
    said = faults(desk.verify(index)).partition(": ")[2].splitlines()[0]
    assert desk.pack(index, output=tmp_path / "pack.zip").status == "differs"
    assert said in faults(desk.verify_pack(tmp_path / "pack.zip"))
    return said


@pytest.mark.slow
@pytest.mark.parametrize("daily", [False, True])
@pytest.mark.parametrize("kind", ["start", "ordinary", "extraordinary"])
def test_a_review_that_buys_an_unselected_stock_is_found(desk, tmp_path, dishonest, monkeypatch, kind, daily):
    three(desk).decide("rebalance", effective="2024-01-04", reason="An extra one")
    dishonest(kind, buys_c)
    for day in [*range(1, 10)] * daily + [10]:
        desk.published(through=f"2024-01-{day:02}")
    monkeypatch.undo()

    said = found(desk, tmp_path)
    assert f"the {kind} review of" in said
    assert "not selected: C; selected and left out: B" in said


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["breach", "share-update", "replacement"])
def test_a_forged_review_between_two_ordinary_ones_is_found(desk, tmp_path, dishonest, monkeypatch, kind):
    closes = {name: {"2023-11-22": 130} for name in ("S01", "S02")}
    swiss = Swiss(desk, **WINTER, shares={"S01": 900_000, "S02": 800_000}, closes=closes, count=52)
    swiss.action("2023-11-27", "S05", "takeover")
    swiss.action("2023-11-28", "S03", "share_change")
    swiss.feed("shares", "2023-11-28,S03,139000,")

    def halves_the_last(review):
        last = review.targets[-1]
        targets = (*review.targets[:-1], last._replace(capping_factor=last.capping_factor / 2))
        return review.model_copy(update={"targets": targets})

    dishonest(kind, halves_the_last)
    desk.published("smi", through="2023-12-04")
    monkeypatch.undo()

    said = found(desk, tmp_path, "smi")
    assert f"the {kind} review of" in said
    assert "capping factor is 0.5, where the rules give 1" in said


def test_a_review_that_was_skipped_is_found(desk, tmp_path, dishonest, monkeypatch):
    dishonest("ordinary", lambda review: None)
    three(desk).published()
    monkeypatch.undo()

    assert found(desk, tmp_path) == "the ordinary review of 2024-01-08 was due, and is missing."


@pytest.mark.parametrize("at_the_end", [False, True])
def test_a_review_that_was_not_due_is_found(desk, tmp_path, at_the_end):
    def one_more(events):
        at = next(at for at, (header, _) in enumerate(events) if header["subject"] == "ordinary")
        days = {"first_day": "2024-01-09", "last_day": "2024-01-09"}
        extra = [(header | days, payload | {"day": "2024-01-09"}) for header, payload in events[at : at + 2]]
        extra[0][1].update(selection_day="2024-01-09", adjustment_day="2024-01-10")
        place = len(events) if at_the_end else at + 2
        events[place:place] = [(header | {"time": events[place - 1][0]["time"]}, payload) for header, payload in extra]
        payloads(events, "levels.published")[0]["calculated_from"] += 2 * (not at_the_end)

    three(desk).published()
    with forged(desk, one_more) as forgery:
        assert found(forgery, tmp_path) == "the ordinary review of 2024-01-09 is recorded, and was not due."


@pytest.mark.parametrize(("off", "status"), [("1e-15", "ok"), ("1e-8", "differs")])
def test_only_the_last_digits_of_a_float_may_differ(desk, dishonest, monkeypatch, off, status):
    def nudged(review):
        first, *others = review.targets
        return review.model_copy(update={"targets": (first._replace(weight=first.weight + Decimal(off)), *others)})

    dishonest("start", nudged)
    three(desk).published()
    monkeypatch.undo()

    assert desk.verify().status == status


def test_a_forged_figure_of_a_candidate_is_found(desk, tmp_path):
    def flatter(events):
        assessment = payloads(events, "candidates.assessed")[0]
        assessment["rows"][2][assessment["columns"].index("close")] = "19"

    three(desk).published()
    with forged(desk, flatter) as forgery:
        assert "C's close is 19, not 10" in found(forgery, tmp_path)


def test_a_redone_review_that_is_forged_is_found(desk, tmp_path, dishonest, monkeypatch):
    three(desk).published()
    dishonest("ordinary", buys_c)
    monkeypatch.setattr(redoing._Unchanged, "gives", lambda *_: False)
    desk.fix("prices", "date,instrument,close\n2024-01-08,B,21")
    monkeypatch.undo()

    assert "the reviews of 2024-01-08 are not rightly redone" in found(desk, tmp_path)


def test_a_correction_that_quietly_leaves_a_review_standing_is_found(desk, tmp_path, monkeypatch):
    three(desk).published()
    monkeypatch.setattr(redoing._Unchanged, "gives", lambda *_: True)
    desk.fix("prices", "date,instrument,close\n2024-01-08,C,25")
    monkeypatch.undo()

    assert found(desk, tmp_path) == "it changes the reviews of 2024-01-08, and they were not redone."


def test_late_inputs_that_change_a_level_with_no_approval_are_found(desk, tmp_path, monkeypatch):
    three(desk).published()
    monkeypatch.setattr(late, "published_change", lambda *_, **__: None)
    desk.actions({"ex_date": "2024-01-03", "instrument": "A", "kind": "special_dividend", "amount": 1})
    monkeypatch.undo()

    assert "had no approval, and would change x's published level of 2024-01-03" in found(desk, tmp_path)


@pytest.mark.parametrize("later", ["nothing", "closes", "confirmation"])
def test_a_publication_that_should_have_waited_is_found(desk, tmp_path, monkeypatch, later):
    desk.index()
    desk.closes(A=[10, 11, 12], B=[10, 11], C=[10, 11])
    monkeypatch.setattr(Gate, "_holds_up", lambda *_: False)
    desk.published()
    monkeypatch.undo()
    if later == "closes":
        desk.closes("2024-01-04", A=[12], B=[12], C=[12])
        desk.published()
    for name in "BC" if later == "confirmation" else ():
        desk.decide("confirm", instrument=name, effective="2024-01-03", reason="Afterwards")

    assert "2024-01-03 was published, and should have waited. No close" in found(desk, tmp_path)


def test_a_gap_that_later_closes_had_settled_is_no_finding(desk):
    desk.index()
    desk.closes(A=[10, 11, 12, 13], B=[10, 11, None, 12], C=[10, 11, None, 12])
    desk.published(through="2024-01-03")

    assert desk.verify().warnings == []


def test_the_reviews_of_the_first_release_are_run_again(tmp_path):
    kept = Path(__file__).parents[2] / "promises/release-1/ledger.db.gz"
    (tmp_path / "old.db").write_bytes(gzip.decompress(kept.read_bytes()))

    def reweigh(events):
        payloads(events, "review.completed")[0]["targets"][0][2:3] = ["0.123"]

    with Desk(tmp_path / "old.db") as old:
        assert old.verify(files=True).status == "ok"
        with forged(old, reweigh, "a") as forgery:
            assert "does not follow from the events before it" in faults(forgery.verify("a"))


def test_what_the_first_release_should_have_waited_for_is_a_note(desk, monkeypatch):
    desk.index()
    desk.closes(A=[10, 11, 12], B=[10, 11], C=[10, 11])
    monkeypatch.setattr(Gate, "_holds_up", lambda *_: False)
    desk.published()
    monkeypatch.undo()

    with forged(desk, lambda events: events[0][1].pop("edition")) as old:
        report = old.verify()

    assert report.status == "ok"
    assert "should have waited" in report.warnings[0]
