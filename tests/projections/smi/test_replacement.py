import pytest

from support.swiss import SUMMER, WINTER, Swiss, s, top

USUAL = (top(20), s(range(21, 51)))
WITHOUT_S05 = (top(21) - s(5), s(range(22, 52)))


@pytest.mark.parametrize("kind", ["takeover", "delisting"])
def test_the_best_non_member_replaces_a_leaver_and_the_change_cascades(desk, kind):
    swiss = Swiss(desk, **WINTER, closes={"S05": {"2023-11-23": None}})
    swiss.action("2023-11-23", "S05", kind)
    desk.published()
    assert swiss.tiers("2023-11-22") == USUAL
    assert swiss.tiers("2023-11-23") == swiss.tiers("2023-12-15") == WITHOUT_S05
    assert swiss.reviews("replacement") == ["2023-11-23"]
    swiss.never_moves()


def test_leavers_of_both_indices_on_one_day_are_all_replaced(desk):
    swiss = Swiss(desk, **WINTER)
    for name in ("S05", "S21", "S40"):
        swiss.action("2023-11-23", name, "takeover")
    desk.published(through="2023-11-23")
    assert swiss.tiers("2023-11-23") == (top(20) - s(5) | s(22), s(range(23, 54)) - s(40))


def test_the_successor_joins_at_the_previous_close_and_brings_that_days_move_and_dividend(desk):
    swiss = Swiss(desk, **WINTER, closes={"S21": {"2023-11-23": 110}})
    swiss.action("2023-11-23", "S05", "takeover")
    swiss.action("2023-11-23", "S21", "dividend", amount=2)
    desk.published(through="2023-11-23")
    # 179.0 − 9.5 + 7.9 = 177.4 million at the open, 178.19 million at the close, and 158,000 of dividends.
    assert swiss.levels("2023-11-23") == {"PR": "1506.68", "TR": "1508.02", "DP": "1.34"}
    assert swiss.levels("2023-11-23", "smim") == {"PR": "1000.00", "TR": "1000.00", "DP": "0.00"}


def test_the_successor_does_not_dilute_the_loss_on_an_exit_at_a_set_price(desk):
    swiss = Swiss(desk, **WINTER)
    swiss.action("2023-11-23", "S05", "nationalisation", price=0)
    desk.published("smi", through="2023-11-23")
    assert swiss.levels("2023-11-23")["PR"] == "1420.39"  # 1500 × (179 − 9.5) ÷ 179


def test_the_successor_comes_from_the_latest_list_and_must_qualify(desk):
    swiss = Swiss(desk, first="2023-09-18", start="2023-09-18", last="2023-10-03", volumes={"S30": 1})
    swiss.feed("shares", "2023-09-19,S30,400000,", "2023-09-19,S31,300000,", "2023-09-19,S32,200000,")
    swiss.feed("facts", "2023-09-18,S30,foreign_turnover_share,0.9", "2023-09-29,S31,delisting_confirmed,true")
    swiss.action("2023-09-29", "S05", "takeover")
    swiss.action("2023-10-02", "S06", "takeover")
    desk.published("smi")
    assert swiss.members("2023-09-29") == top(21) - s(5)
    assert swiss.members("2023-10-02") == top(21) - s(5, 6) | s(32)  # by the provisional list of 30 September


def test_an_insolvent_member_leaves_after_five_sessions_at_its_last_price(desk):
    swiss = Swiss(desk, **WINTER, closes={"S05": {"2023-11-23": 40, "2023-11-29": 20}})
    swiss.action("2023-11-22", "S05", "insolvency")
    desk.published()
    assert swiss.tiers("2023-11-29") == USUAL
    assert swiss.tiers("2023-11-30") == WITHOUT_S05
    assert swiss.levels("2023-11-30")["PR"] == "1436.31"  # 1500 × (179 − 7.6) ÷ 179


def test_an_insolvent_member_whose_trading_ends_leaves_at_once(desk):
    swiss = Swiss(desk, **WINTER)
    swiss.action("2023-11-22", "S05", "insolvency")
    swiss.action("2023-11-24", "S05", "delisting")
    desk.published()
    assert (swiss.tiers("2023-11-23"), swiss.tiers("2023-11-24")) == (USUAL, WITHOUT_S05)


def test_an_insolvent_member_serves_its_notice_across_a_review(desk):
    swiss = Swiss(desk, **WINTER)
    swiss.action("2023-12-12", "S05", "insolvency")
    desk.published()
    assert swiss.tiers("2023-12-15") == swiss.tiers("2023-12-19") == USUAL
    assert swiss.tiers("2023-12-20") == WITHOUT_S05


@pytest.mark.parametrize(("confirmed", "expected"), [("2023-12-08", WITHOUT_S05), ("2023-12-11", USUAL)])
def test_a_confirmed_delisting_leaves_at_the_next_review_that_is_five_sessions_away(desk, confirmed, expected):
    swiss = Swiss(desk, **WINTER)
    swiss.feed("facts", f"{confirmed},S05,delisting_confirmed,true")
    desk.published()
    assert (swiss.tiers("2023-12-14"), swiss.tiers("2023-12-15")) == (USUAL, expected)
    swiss.never_moves()


@pytest.mark.parametrize("ex_date", ["2023-12-08", "2023-12-11", "2023-12-15", "2023-12-18"])
def test_a_review_does_not_undo_a_replacement_around_its_cut_off(desk, ex_date):
    swiss = Swiss(desk, **WINTER, shares={"S01": 1_000_000})
    swiss.action(ex_date, "S05", "takeover")
    desk.published()
    assert swiss.tiers(ex_date) == swiss.tiers("2023-12-20") == WITHOUT_S05
    assert swiss.reviews("replacement") == [ex_date]
    if ex_date <= "2023-12-15":
        assert swiss.weights("2023-12-15", "S01") == ["18.00"]
    swiss.never_moves()


@pytest.mark.parametrize(
    ("leaver", "meanwhile", "after"),
    [
        (5, top(18) - s(5) | s(21, 22, 23), top(19) - s(5) | s(21, 22)),  # its successor was joining anyway
        (23, top(18) | s(21, 22), top(18) | s(21, 22)),  # it was leaving anyway
        (18, top(17) | s(21, 22, 23), top(17) | s(19, 21, 22)),  # it was about to join
    ],
)
def test_an_exit_between_septembers_cut_off_and_review_leaves_both_tiers_full(desk, leaver, meanwhile, after):
    swiss = Swiss(desk, **SUMMER)
    swiss.decide("first-members", "smi", None, members=sorted(top(17) | s(21, 22, 23)))
    swiss.action("2023-09-12", f"S{leaver:02}", "takeover")
    desk.published()
    assert swiss.tiers("2023-09-12") == (meanwhile, top(51) - s(leaver) - meanwhile)
    assert swiss.tiers("2023-09-15") == swiss.tiers("2023-09-19") == (after, top(51) - s(leaver) - after)
    swiss.never_moves()


def test_a_vacancy_without_a_successor_is_reported_once(desk):
    swiss = Swiss(desk, **WINTER, count=50, closes={"S05": {"2023-11-23": None}})
    swiss.action("2023-11-23", "S05", "takeover")
    assert "no successor for a vacant seat" in " ".join(desk.published(through="2023-12-01").warnings)
    assert swiss.tiers("2023-12-01") == (top(21) - s(5), s(range(22, 51)))
    assert swiss.reviews("replacement", "smim") == ["2023-11-23"]


def test_a_spun_off_line_is_one_member_more_until_the_next_review(desk):
    swiss = Swiss(desk, **WINTER, closes={"S05": {"2023-11-23": 80}})
    swiss.action("2023-11-23", "S05", "spin_off", other="LINE", new=1, old=1, price=20)
    desk.published(confirming=["2023-11-23"])
    assert swiss.tiers("2023-12-14") == (top(20) | {"LINE"}, USUAL[1])
    assert swiss.tiers("2023-12-15") == USUAL
    swiss.never_moves()


def test_under_equal_weights_a_vacant_seat_waits_for_the_review(desk):
    equal = {
        '"float-capitalisation"': '"equal"',
        ", breach = { above_pct = 20, members = 2 }": "",
        "[share_updates]\nshares_above_pct = 10\nfree_float_above_points = 5\nnotice = 2\n": "",
    }
    swiss = Swiss(desk, **WINTER, rules=equal, closes={"S05": {"2023-11-23": None}})
    swiss.action("2023-11-23", "S05", "takeover")
    swiss.decide("replace", "smi", "2023-12-12", instrument="S06", successor="S30")
    desk.published()
    assert swiss.tiers("2023-11-23") == (top(20) - s(5), USUAL[1])
    assert swiss.tiers("2023-12-15") == (top(21) - s(5, 6) | s(30), s(6, range(22, 52)) - s(30))
    assert swiss.weights("2023-12-15", "S01", "S21", "S30") == ["5.00"] * 3
    swiss.never_moves()
