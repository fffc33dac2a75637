import pytest

from indexledger.domain.errors import Refused
from support.problems import raises_problem
from support.swiss import SUMMER, WINTER, Swiss, s, top


def figures(desk, day, name, **options):
    row = next(row for row in desk.announcement("smi", day, **options).records() if row["instrument"] == name)
    return row["status"], str(row["review_day"]), *(float(row[c]) for c in ("shares", "free_float", "capping_factor"))


def test_the_figures_are_provisional_until_the_cut_off_and_definite_from_then_on(desk):
    swiss = Swiss(desk, **WINTER)
    # The other nineteen have 1,691,000 shares, which are 82%.
    swiss.feed("shares", "2023-11-22,S01,1000000,0.9", "2023-12-08,S01,1000000,0.8", "2023-12-11,S01,1000000,0.7")
    desk.published("smi", confirming=["2023-12-08"])
    events = len(desk.log().rows)
    factor = 1_691_000 * 18 / 82 / 1_000_000
    assert figures(desk, "2023-12-07", "S01") == ("provisional", "2023-12-15", 1e6, 0.9, pytest.approx(factor / 0.9))
    assert figures(desk, "2023-12-14", "S01") == ("definite", "2023-12-15", 1e6, 0.8, pytest.approx(factor / 0.8))
    assert figures(desk, None, "S01") == ("provisional", "2024-03-15", 1e6, 0.7, pytest.approx(factor / 0.7))
    assert len(desk.log().rows) == events


def test_an_announcement_can_be_had_as_it_was_known(desk):
    Swiss(desk, **WINTER)
    desk.published("smi", through="2023-11-22")
    position = desk.log().records()[-1]["position"]
    desk.fix("shares", "date,instrument,shares\n2023-11-21,S01,98500")
    assert [figures(desk, None, "S01", as_known_at=known)[2] for known in (position, None)] == [99_000, 98_500]


def test_septembers_joiners_and_leavers_are_known_from_the_june_list(desk, cli):
    swiss = Swiss(desk, **SUMMER | {"start": "2023-07-03", "last": "2023-07-03"})
    swiss.decide("first-members", "smi", None, members=sorted(top(19) | s(23)))
    desk.published("smi")
    rows = cli("announcement smi --format csv").rows
    assert {row["instrument"]: row["change"] for row in rows if row["change"] != "stays"} == {
        "S20": "joins",
        "S23": "leaves",
    }


def test_the_schedule_has_the_lists_and_both_announcements(desk):
    desk.create("smi-family", start="2023-01-03")
    rows = desk.schedule("smi", first="2023-06-20", last="2023-09-30").rows
    assert [(str(day), event, detail.split()[0]) for day, _, event, detail in rows] == [
        ("2023-06-30", "selection list", "yearly"),
        ("2023-07-14", "announcement", "changes"),
        ("2023-08-15", "announcement", "provisional"),
        ("2023-09-08", "announcement", "definite"),
        ("2023-09-08", "selection", "review"),
        ("2023-09-15", "rebalance", "review"),
        ("2023-09-30", "selection list", "provisional"),
    ]


def test_a_review_on_good_friday_moves_to_the_session_before(desk):
    desk.create("smi-family", start="2008-01-03")
    rows = desk.schedule("smi", first="2008-03-01", last="2008-03-25").rows
    assert {event: str(day) for day, _, event, _ in rows}["rebalance"] == "2008-03-20"


def test_an_announcement_needs_a_published_day_and_float_shares(desk):
    Swiss(desk, **WINTER)
    desk.index()
    desk.published("smi", through="2023-11-22")
    for index, day, code, message in [
        ("smim", None, "nothing-to-announce", "no published day"),
        ("smi", "2023-11-23", "nothing-to-announce", "through 2023-11-22"),
        ("x", None, "not-in-this-method", "no reviews of shares and free float"),
    ]:
        with raises_problem(Refused, code, saying=message):
            desk.announcement(index, day)
