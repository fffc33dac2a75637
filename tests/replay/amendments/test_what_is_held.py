"""An amendment meets what the index holds, or has measured, under the rules before it.

Every index starts on Monday 2024-03-04 at 100. The third Friday is the 15th, and its selection day the 8th.
"""

import pytest

from support.desk import rulebook, weekdays
from support.problems import assert_waits
from support.strategies import EXCESS, OUTSIDE, TOTAL
from support.swiss import SUMMER, Swiss, s, top

START = "2024-03-04"
DAYS = weekdays(START, 10)
MONTHLY = '[schedule]\nday = "third-friday"\ngap = 5\n'
A_AND_B = '[universe]\nmembers = ["A", "B"]\n'
BY_FLOAT = '[weighting]\nkind = "float-capitalisation"\n'
ONE_SHARE = '[weighting]\nkind = "one-share"\n'


def amend(desk, effective, parts, **head):
    rules = rulebook(parts, start=START, **head)
    return desk.decide("amend", index="x", effective=effective, rulebook=rules, reason="New rules")


def percents(desk, day):
    return {name: round(weight * 100) for name, weight in desk.held(day).items()}


def counts(desk, day=START, **by_name):
    desk.feed("shares", "\n".join(["date,instrument,shares", *(f"{day},{name},{x}" for name, x in by_name.items())]))


def equal_pair(desk):
    desk.index(MONTHLY + A_AND_B, start=START)
    desk.feed("instruments", "instrument,currency\nA,EUR\nB,EUR\nC,EUR")
    desk.closes(START, A=[100] * 10, B=[100] * 10)
    counts(desk, A=3000, B=1000, C=1000)


@pytest.mark.parametrize(("weighting", "rebalanced"), [(BY_FLOAT, {"A": 75, "C": 25}), (ONE_SHARE, {"A": 50, "C": 50})])
def test_a_successor_takes_its_leaver_s_value_until_a_new_weighting_is_bought(desk, weighting, rebalanced):
    equal_pair(desk)
    desk.closes(START, C=[100] * 10)
    amend(desk, "2024-03-05", MONTHLY + A_AND_B + weighting)
    desk.decide("replace", instrument="B", successor="C", effective="2024-03-06", reason="A fraud")
    desk.published()

    assert percents(desk, "2024-03-06") == {"A": 50, "C": 50}
    assert percents(desk, "2024-03-15") == rebalanced
    desk.verified()


def test_a_new_share_count_waits_until_float_shares_are_bought(desk):
    equal_pair(desk)
    counts(desk, "2024-03-12", A=4000)
    amend(desk, "2024-03-05", f"{MONTHLY}{A_AND_B}{BY_FLOAT}[share_updates]\nalways = true")
    desk.decide("update-shares", instrument="B", effective="2024-03-13", reason="A placement")

    assert "D2 changes no shares on 2024-03-13" in " ".join(desk.published().warnings)
    assert percents(desk, "2024-03-13") == {"A": 50, "B": 50}
    assert percents(desk, "2024-03-15") == {"A": 80, "B": 20}
    desk.verified()


def test_a_split_keeps_its_weight_until_one_share_of_each_is_bought(desk):
    desk.index(MONTHLY, start=START)
    desk.closes(START, A=[100, 100, *[25] * 8], B=[100] * 10)
    desk.actions({"ex_date": "2024-03-06", "instrument": "A", "kind": "split", "new": 4, "old": 1})
    amend(desk, "2024-03-05", MONTHLY + ONE_SHARE)
    desk.published()

    assert percents(desk, "2024-03-06") == {"A": 50, "B": 50}
    assert percents(desk, "2024-03-15") == {"A": 20, "B": 80}


def test_a_review_that_is_selected_again_needs_no_earlier_close_of_a_new_listing(desk):
    equal_pair(desk)
    desk.closes("2024-03-11", C=[100] * 5)
    desk.decide("add", instrument="C", weight_pct=10, effective="2024-03-11", reason="A large listing")
    amend(desk, "2024-03-13", f"{MONTHLY}{A_AND_B}[caps]\ncap_pct = 90")
    desk.published()

    assert percents(desk, "2024-03-15") == {"A": 45, "B": 45, "C": 10}
    desk.verified()


def test_a_review_that_is_selected_again_gives_a_buffer_s_seat_only_to_the_successor(desk):
    top_two = f'{MONTHLY}[selection]\nkind = "top"\ncount = 2\nby = "close"\nadmit = 1\nkeep = 3\n'
    desk.index(top_two, start=START)
    # B falls to the third rank, where the buffer keeps it ahead of C.
    desk.closes(START, A=[100] * 10, B=[90] * 10, C=[80, *[95] * 9], D=[10] * 10)
    desk.decide("replace", instrument="B", successor="D", effective="2024-03-11", reason="A fraud")
    amend(desk, "2024-03-13", f"{top_two}[caps]\ncap_pct = 90")
    desk.published()

    assert percents(desk, "2024-03-15") == {"A": 50, "D": 50}


@pytest.mark.parametrize("effective", ["2023-09-13", "2023-09-15"])
def test_a_tier_that_is_selected_again_fills_the_seat_that_fell_vacant_after_the_cut_off(desk, effective):
    market = Swiss(desk, **SUMMER)
    market.action("2023-09-12", "S05", "delisting")
    market.decide("relax-caps", "smi", effective, cap_pct=19)
    desk.published()

    assert market.tiers("2023-09-15") == (top(21) - s(5), s(range(22, 52)))
    desk.verified()


def breaching(cap_pct):
    return f"{BY_FLOAT}[caps]\ncap_pct = {cap_pct}\nbreach = {{ above_pct = 45, members = 1 }}"


@pytest.mark.parametrize("known_after", [START, "2024-03-07"])
@pytest.mark.parametrize("kind", ["amend", "relax-caps"])
def test_new_caps_reach_a_breach_that_is_not_carried_out(desk, kind, known_after):
    desk.index(breaching(40), start=START)
    # A weighs 512 in 1,112 on the 7th, which is 46%.
    desk.closes(START, A=[100, 100, 100, 128, 128], B=[100] * 5, C=[100] * 5)
    counts(desk, A=400, B=300, C=300)
    desk.published(through=known_after)
    if kind == "amend":
        amend(desk, "2024-03-08", breaching(44))
    else:
        desk.decide(kind, effective="2024-03-08", cap_pct=44, reason="Less turnover")
    desk.published()

    assert percents(desk, "2024-03-08") == {"A": 44, "B": 28, "C": 28}
    desk.verified()


def test_amended_checks_count_from_their_day_and_not_from_the_next_month(desk):
    desk.index(start=START)
    desk.closes(START, A=[100, 125, 125, 160], B=[100, 101, 102, 103])
    amend(desk, "2024-03-06", "[checks]\nconfirm_factor = 1.2")

    assert_waits(
        desk.publish(), "large-move", day="2024-03-07", instrument="A", saying="on 2024-03-07, from 125 to 160"
    )
    assert len(desk.series()) == 3


def test_a_new_volatility_target_goes_on_from_the_volatility_measured_so_far(desk):
    def aiming_at(target_pct):
        volatility = f"target_pct = {target_pct}\ndecays = [0.25]\nstart_volatility_pct = 40"
        return f'[method]\nkind = "exposure"\n{OUTSIDE}\n[method.volatility]\n{volatility}'

    desk.index(aiming_at(10), start=START, series=TOTAL)
    desk.closes(START, U=[100, 100, 110])
    amend(desk, "2024-03-06", aiming_at(20), series=TOTAL)
    desk.published()

    # A day with no move leaves a quarter of the variance, so the volatility is 20% and the exposure 1.
    assert desk.series("TR")[-1] == "110.00"


def test_a_roll_that_is_moved_to_later_days_does_not_run_twice(desk):
    def rolling(first_day):
        window = f"[method.window]\ndays = 2\nfirst_day = {first_day}"
        return f'[method]\nkind = "futures"\nchain = "F"\ncontract_months = [3, 6, 9, 12]\n{window}'

    desk.index(rolling(7), start=START, series=EXCESS)
    rows = [f"{day},2024-03,100\n{day},2024-06,{110 if day >= '2024-03-12' else 100}" for day in DAYS]
    desk.feed("settlements", "\n".join(["date,contract,settlement", *rows]))
    amend(desk, "2024-03-11", rolling(2), series=EXCESS)
    listed = desk.schedule(first="2024-03-05", last="2024-06-30").records()
    desk.published()

    # It has held June since the 7th, and so has June's gain of the 12th.
    assert desk.series("ER")[-1] == "110.00"
    # June expires on the 21st.
    assert [str(row["date"]) for row in listed if row["event"] == "roll"][-2:] == ["2024-06-19", "2024-06-20"]


def test_a_basket_of_a_day_whose_rulebook_takes_none_is_pointed_out(desk):
    desk.index(start=START)
    amend(desk, "2024-03-11", '[selection]\nkind = "given"')

    report = desk.feed("compositions", "date,instrument,weight\n2024-03-08,A,1\n2024-03-11,A,1")

    assert ["2024-03-08" in warning for warning in report.warnings if "is not bought" in warning] == [True]


def test_a_frozen_member_leaves_at_its_frozen_price_once_exits_are_removed(desk):
    desk.index('[method]\nexits = "freeze"\ninsolvency_notice = 5', start=START)
    desk.closes(START, A=[100, 100, 100, 120, 120], B=[100, 100, 100, 100, 101])
    desk.actions({"ex_date": "2024-03-06", "instrument": "A", "kind": "takeover"})
    amend(desk, "2024-03-08", "[method]\ninsolvency_notice = 5")
    desk.published()

    assert percents(desk, "2024-03-08") == {"B": 100}
    assert desk.series()[-1] == "101.00"
