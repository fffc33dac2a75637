from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexledger.domain.errors import Refused
from indexledger.domain.rulebook.tiers import Tier
from indexledger.projections.reviews.tiers.seats import with_tolerance
from indexledger.projections.reviews.tiers.selection_list import Listed
from support.problems import raises_problem
from support.swiss import SUMMER, WINTER, Swiss, s, top

SMI, EXPANDED = Tier(name="smi", size=20, admit=18, keep=22), Tier(name="expanded", size=50, admit=47, keep=53)


def listed(abroad=()):
    """Sn ranks n-th. `abroad` has the rank by turnover of each share that is mostly traded abroad."""
    figures = (Fraction(0), Decimal(0), Fraction(0), Decimal(0), Fraction(0))
    return [Listed(f"S{n:02}", n, *figures, dict(abroad).get(n, n), 250, n in abroad) for n in range(1, 61)]


def lines(desk, day=None):
    return {row["instrument"]: row for row in desk.selection_list("smi", day).records()}


class TestTheList:
    def test_the_score_is_half_capitalisation_and_half_turnover(self, desk):
        swiss = Swiss(
            desk,
            first="2022-06-27",
            start="2023-06-30",
            last="2023-06-30",
            count=0,
            shares={"A": 600, "B": 300, "C": 100},
            volumes={"A": 1, "B": 2, "C": 7},
        )
        swiss.feed("facts", "2023-01-02,C,foreign_turnover_share,0.51", "2023-01-02,B,foreign_turnover_share,0.5")
        columns = ("rank", "score", "average_capitalisation", "capitalisation_share", "turnover_share", "turnover_rank")
        assert {name: [float(row[c]) for c in columns] for name, row in lines(desk).items()} == {
            "C": [1, 0.40, 10_000, 0.1, 0.7, 1],
            "A": [2, 0.35, 60_000, 0.6, 0.1, 3],
            "B": [3, 0.25, 30_000, 0.3, 0.2, 2],
        }
        assert [row["mostly_abroad"] for row in lines(desk).values()] == [True, False, False]
        assert lines(desk)["A"]["turnover"] == 253 * 100  # the sessions from 1 July 2022 through 30 June 2023

    def test_a_new_listings_turnover_omits_five_sessions_and_is_scaled_to_the_year(self, desk):
        swiss = Swiss(
            desk,
            first="2022-06-27",
            start="2023-06-30",
            last="2023-06-30",
            count=1,
            shares={"NEW": 1000},
            closes={"NEW": {"2022-06-27": None, "2023-06-19": 200, "2023-06-26": 100}},
            volumes={"NEW": 10},
        )
        desk.feed("prices", "date,instrument,close,turnover\n2023-06-30,NEW,100,6000")
        swiss.feed("shares", "2023-06-29,NEW,1000,0.5")
        new = lines(desk)["NEW"]
        assert (new["counted_sessions"], new["turnover"]) == (5, 506_000)  # (4 × 1000 + 6000) × 253 ÷ 5
        assert new["average_capitalisation"] == 140_000  # (5 × 200,000 + 3 × 100,000 + 2 × 50,000) ÷ 10

    def test_a_split_and_a_day_without_a_close_leave_the_average_alone(self, desk):
        swiss = Swiss(desk, **SUMMER, closes={"S01": {"2023-06-14": None, "2023-06-19": 50}})
        swiss.action("2023-06-15", "S01", "split", new=2, old=1)
        assert lines(desk, "2023-06-30")["S01"]["average_capitalisation"] == 9_900_000

    def test_the_universe_is_the_swiss_shares_with_a_count_a_close_and_no_exit(self, desk):
        swiss = Swiss(
            desk, **WINTER, shares={"S01": None}, closes={"S02": {"2023-11-01": None}, "S03": {"2023-11-10": None}}
        )
        swiss.action("2023-11-10", "S03", "delisting")
        swiss.feed("facts", "2023-11-01,S04,spi_member,false")
        swiss.feed("instruments", "ABROAD,CHF,XETR,DE,common")
        swiss.feed("shares", "2023-11-01,ABROAD,999000,")
        swiss.feed("prices", "2023-11-20,ABROAD,100,1000")
        desk.published(through="2023-11-20")
        assert swiss.tiers("2023-11-20") == (s(range(5, 25)), s(range(25, 55)))
        reasons = {row["instrument"]: row["reason"] for row in desk.candidates("smi").records()}
        assert [reasons[name] for name in ("S01", "S02", "S03", "S04", "ABROAD", "S25")] == [
            *("no share count", "no close yet", "delisting on 2023-11-10", "spi_member is false"),
            *("its exchange is XETR, not XSWX", "no seat is left for rank 21"),
        ]

    def test_each_quarter_has_a_list_and_the_command_prints_it(self, desk, cli):
        Swiss(desk, first="2023-06-01", start="2023-08-28", last="2023-09-29", count=22)
        desk.published("smi")
        days = ("2023-07-10", "2023-09-29", None)
        found = [(row["date"], row["list"]) for day in days for row in [lines(desk, day)["S01"]]]
        assert found == [
            (date(2023, 6, 30), "yearly"),
            (date(2023, 8, 28), "start"),
            (date(2023, 9, 30), "provisional"),
        ]
        rows = cli("selection-list smi --format csv").rows
        assert [(row["rank"], row["instrument"], row["tier"]) for row in rows[19:21]] == [
            ("20", "S20", "smi"),
            ("21", "S21", "smi-expanded"),
        ]
        assert cli("selection-list smi 1990-01-01").status == 2

    def test_closes_without_any_turnover_make_the_selection_wait(self, desk):
        Swiss(desk, **WINTER, volumes={"S07": ""})
        assert desk.wait_of("no-volumes", "smi").place.instrument == "S07"

    def test_an_index_without_tiers_has_no_list(self, desk):
        desk.index()
        with raises_problem(Refused, "not-in-this-method", saying="not selected from a selection list"):
            desk.selection_list("x")


@pytest.mark.parametrize(
    ("tier", "members", "expected"),
    [
        (SMI, top(18) | s(21, 22), top(18) | s(21, 22)),  # 19 and 20 do not get in, nor 21 and 22 out
        (SMI, top(18) | s(22, 23), top(19) | s(22)),  # 23 is out, and the best of the rest moves up
        (SMI, top(17) | s(20, 21, 22), top(18) | s(20, 21)),  # 18 is in, and the lowest member makes room
        (SMI, top(17) | s(21, 22, 23), top(18) | s(21, 22)),  # 18 takes the seat of 23, and 19 gets none
        (EXPANDED, top(47) | s(51, 52, 53), top(47) | s(51, 52, 53)),
        (EXPANDED, top(47) | s(52, 53, 54), top(48) | s(52, 53)),
        (EXPANDED, top(46) | s(50, 51, 52, 53), top(47) | s(50, 51, 52)),
    ],
)
def test_the_tolerance_zones(tier, members, expected):
    assert set(with_tolerance(tier, listed(), members, ())) == expected


@pytest.mark.parametrize(
    ("tier", "is_member", "by_turnover", "taken"),
    [
        *[(SMI, False, 18, True), (SMI, False, 19, False), (SMI, True, 22, True), (SMI, True, 23, False)],
        *[(EXPANDED, False, 47, True), (EXPANDED, False, 48, False)],
        *[(EXPANDED, True, 53, True), (EXPANDED, True, 54, False)],
    ],
)
def test_a_share_mostly_traded_abroad_must_qualify_by_turnover_too(tier, is_member, by_turnover, taken):
    seats = set(with_tolerance(tier, listed({5: by_turnover}), s(5) if is_member else (), ()))
    assert seats == (top(tier.size) if taken else top(tier.size + 1) - s(5))


@given(st.sets(st.integers(1, 60), min_size=20, max_size=20))
def test_a_selection_fills_the_tier_and_is_stable_whoever_the_members_were(ranks):
    seats = set(with_tolerance(SMI, listed(), s(*ranks), ()))
    assert len(seats) == 20
    assert top(18) <= seats <= top(20) | (s(*ranks) & top(22))
    assert set(with_tolerance(SMI, listed(), seats, ())) == seats


class TestSeptember:
    def test_the_june_list_is_applied_after_the_third_fridays_close(self, desk):
        swiss = Swiss(desk, **SUMMER)
        smi, smim = top(17) | s(21, 22, 23), s(18, 19, 20, range(24, 48), 52, 53, 54)
        swiss.decide("first-members", "smi", None, members=sorted(smi))
        swiss.decide("first-members", "smim", None, members=sorted(smim))
        swiss.feed("shares", "2023-07-03,S60,900000,")  # too late for this year's list
        desk.published()
        assert swiss.tiers("2023-09-14") == (smi, smim)
        assert swiss.tiers("2023-09-15") == (top(18) | s(21, 22), s(19, 20, range(23, 49), 52, 53))
        swiss.never_moves()

    def test_the_other_reviews_keep_the_members(self, desk):
        swiss = Swiss(desk, **WINTER)
        swiss.decide("first-members", "smi", None, members=sorted(top(19) | s(60)))
        desk.published()
        assert swiss.tiers("2023-12-15") == (top(19) | s(60), s(range(20, 50)))

    def test_one_that_has_gone_since_june_is_passed_over_and_the_others_keep_their_ranks(self, desk):
        swiss = Swiss(desk, **SUMMER, closes={"S18": {"2023-08-15": None}})
        swiss.decide("first-members", "smi", None, members=sorted(top(17) | s(21, 22, 23)))
        swiss.action("2023-08-15", "S18", "takeover")
        desk.published("smi")
        assert swiss.members("2023-09-15") == top(17) | s(19, 21, 22)

    def test_without_prices_for_june_the_members_stay_and_the_publication_says_so(self, desk):
        swiss = Swiss(desk, **SUMMER | {"first": "2023-08-28"})
        assert "selection list of 2023-06-30: members stay" in " ".join(desk.published("smi").warnings)
        assert swiss.members("2023-09-15") == top(20)

    def test_a_market_too_small_for_a_tier_is_reported(self, desk):
        Swiss(desk, **WINTER, count=45)
        assert "finds only 45 of smi-expanded's 50" in " ".join(desk.published("smim").warnings)


class TestFirstMembers:
    def test_an_outer_tier_that_is_named_whole_holds_the_inner_one(self, desk):
        swiss = Swiss(desk, **WINTER)
        swiss.decide("first-members", "smi-expanded", None, members=sorted(s(range(11, 61))))
        desk.published(through="2023-11-20")
        assert swiss.tiers("2023-11-20") == (s(range(11, 31)), s(range(31, 61)))

    def test_a_tier_is_named_in_full(self, desk):
        with raises_problem(Refused, "invalid-decision", day="2023-11-20", saying="name 30 or 50 members, not 29"):
            Swiss(desk, **WINTER).decide("first-members", "smim", None, members=sorted(top(29)))

    def test_a_decision_reaches_only_the_siblings_that_run_on_its_day(self, desk):
        desk.create("smi-family")
        terms = {"index": "smi", "members": sorted(top(20)), "reason": "As announced"}
        reached = [
            [row[0] for row in desk.decide("first-members", effective=day, **terms).tables["decisions"].rows]
            for day in (None, "1999-12-30")
        ]
        assert reached == [["smi"], ["smi-expanded", "smim"]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("admit = 18", "admit = 21", "admit must not exceed size"),
        ('{ hold = "smi" }', '{ hold = "sli" }', "hold must name a tier"),
        ('less = "smi"', 'less = "smi-expanded"', "less must name a tier that is listed before"),
        ("review_month = 9", "review_month = 8", "must be one of schedule.months"),
        ("update-shares = 5", "update-share = 5", "update-shares"),
    ],
)
def test_tiers_that_do_not_fit_are_refused(desk, old, new, message):
    with raises_problem(Refused, "invalid-rulebook", saying=message):
        Swiss(desk, **WINTER, rules={old: new})
