"""When publication waits, and when it must not. Days are the weekdays from Monday 2024-03-11."""

import pytest

from indexledger.domain.errors import Refused
from support.desk import rulebook, weekdays
from support.evening import PR, listed, set_clock, waits
from support.problems import assert_waits, raises_problem

START = "2024-03-11"
TUESDAY, WEDNESDAY = "2024-03-12", "2024-03-13"


def index(desk, parts="", **head):
    desk.index(parts, start=START, series=PR, **head)


def closes(desk, **by_instrument):
    desk.closes(START, **by_instrument)


def confirm(desk, day, **options):
    return desk.decide("confirm", effective=day, reason="Checked with the exchange", **options)


@pytest.mark.parametrize(
    ("zone", "now", "days"),
    [
        ("UTC", "2024-03-12T23:59", 2),
        ("Asia/Tokyo", "2024-03-12T15:00", 3),
        ("America/New_York", "2024-03-12T03:00", 1),
    ],
)
def test_a_day_is_published_only_once_it_has_come_in_the_indexs_zone(desk, zone, now, days):
    set_clock(desk, now)
    index(desk, f'[intraday]\nzone = "{zone}"')
    closes(desk, A=[100, 101, 102, 103])

    assert_waits(desk.publish(), "future-day", saying=f"{weekdays(START, 4)[days]} has not come yet")
    assert len(desk.series()) == days
    with raises_problem(Refused, "nothing-to-change", saying="No index waits"):
        confirm(desk, weekdays(START, 4)[days])


def test_a_close_dated_in_the_future_does_not_excuse_a_late_one(desk):
    set_clock(desk, TUESDAY)
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    closes(desk, A=[100, 101], B=[100, None, 102])

    assert_waits(
        desk.publish(),
        "late-closes",
        day="2024-03-12",
        instrument="B",
        saying="No close of 2024-03-12 has come from XPAR",
    )


def test_an_exchange_that_was_shut_is_not_waited_for(desk):
    """London was closed on Monday 2024-05-06, and Frankfurt open."""
    desk.index(start="2024-05-03", series=PR)
    listed(desk, XETR="A", XLON="B")
    desk.closes("2024-05-03", A=[100, 110, 120], B=[100])

    assert_waits(
        desk.publish(), "late-closes", day="2024-05-07", instrument="B", saying="2024-05-07 has come from XLON"
    )
    assert desk.series() == ["100.00", "105.00"]


def test_an_unplanned_closure_of_a_members_exchange_ends_the_wait(desk):
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    closes(desk, A=[100, 110], B=[100])
    desk.decide("closure", exchange="XPAR", effective=TUESDAY, reason="An outage")
    desk.published()

    assert desk.series() == ["100.00", "105.00"]
    desk.verified()


@pytest.mark.parametrize(
    ("members", "missing", "setting", "waiting"),
    [(10, 2, "", False), (9, 2, "", True), (2, 1, "", False), (9, 2, "25", False), (10, 1, "0", True)],
)
def test_two_or_more_missing_members_wait_above_their_weight(desk, members, missing, setting, waiting):
    index(desk, setting and f"[checks]\nmissing_weight_pct = {setting}")
    closes(desk, **{f"S{n}": [100] if n < missing else [100, 101 + n] for n in range(members)})

    assert (desk.publish().status == "waiting") is waiting


def test_only_what_the_index_holds_or_buys_is_waited_for(desk):
    index(desk, '[universe]\nmembers = ["A"]')
    listed(desk, XETR="A", XPAR="B")
    closes(desk, A=[100, 101, 102], B=[100, 50])
    desk.decide("add", instrument="B", effective=WEDNESDAY, reason="Joins")

    assert_waits(
        desk.publish(), "late-closes", day="2024-03-13", instrument="B", saying="2024-03-13 has come from XPAR"
    )
    assert desk.series() == ["100.00", "101.00"]


@pytest.mark.parametrize(
    ("kind", "terms"), [("disruption", {"until": TUESDAY}), ("set-price", {"instrument": "B", "price": 100})]
)
def test_the_committee_can_settle_a_late_exchange(desk, kind, terms):
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    closes(desk, A=[100, 110], B=[100])
    desk.decide(kind, effective=TUESDAY, reason="Settled", **terms)
    desk.published()

    assert desk.series() == ["100.00", "105.00"]


def test_a_close_that_the_committee_set_aside_is_not_late(desk):
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    closes(desk, A=[100, 110], B=[100, 120])
    desk.decide("disregard", instrument="B", effective=TUESDAY, reason="Off the book")
    desk.published()

    assert desk.series() == ["100.00", "105.00"]


def test_a_confirmed_halt_lasts_until_the_next_close_and_is_brought_up_every_twenty_days(desk):
    days = weekdays(START, 44)
    index(desk)
    listed(desk, XETR="A", XPAR="B")
    closes(desk, A=[100 + n % 2 for n in range(42)], B=[100])
    desk.waits_for()
    confirm(desk, TUESDAY)
    notices = [text for text in desk.published().warnings if "committee should review" in text]

    assert [text.split()[7] for text in notices] == ["20", "40"]

    desk.closes(days[42], A=[100, 101], B=[100])

    assert_waits(
        desk.publish(),
        "late-closes",
        day=days[43],
        instrument="B",
        saying=f"No close of {days[43]} has come from XPAR",
    )


def test_a_late_leg_of_a_cross_is_waited_for_and_a_gap_that_a_later_rate_ends_is_not(desk):
    index(desk, currency="CHF")
    listed(desk, "USD", XNYS="A")
    closes(desk, A=[100, 100, 100])
    desk.feed("fx", f"date,base,quote,rate\n{START},EUR,USD,1\n{START},EUR,CHF,1\n{TUESDAY},EUR,CHF,1.1")

    assert_waits(
        desk.publish(),
        "late-rate",
        day="2024-03-12",
        instrument="USD",
        saying="USD had a rate into CHF on 2024-03-11, and none has come for 2024-03-12",
    )

    desk.feed("fx", f"date,base,quote,rate\n{WEDNESDAY},EUR,USD,1\n{WEDNESDAY},EUR,CHF,1.2")
    desk.published()

    assert desk.series() == ["100.00", "110.00", "120.00"]


@pytest.mark.parametrize(
    ("members", "moved", "later", "waiting"),
    [(5, 5, [], True), (5, 3, [], True), (4, 4, [], False), (5, 2, [], False), (5, 5, [102], False)],
)
def test_a_repeated_file_waits_on_the_last_day_of_five_members_that_had_mostly_moved(
    desk, members, moved, later, waiting
):
    index(desk)
    closes(desk, **{f"S{n}": [100, *[101 if n < moved else 100] * 2, *later] for n in range(members)})
    report = desk.publish()

    assert (report.status == "waiting") is waiting
    assert ("Was a file sent again?" in " ".join(report.warnings)) is (waiting or bool(later))


@pytest.mark.parametrize(
    ("close", "days_after", "waiting"),
    [
        (190, 0, True), (189, 0, False), (210, 0, True), (211, 0, False), (299, 0, False), (300, 0, True),
        (50, 0, True), (53, 0, False), (33, 0, True), (50, 2, True), (50, 3, False), (700, 3, False), (800, 3, True),
    ],
)  # fmt: skip
def test_a_likely_split_waits_on_the_last_three_days(desk, close, days_after, waiting):
    index(desk)
    closes(desk, A=[100, *[close] * (1 + days_after)])
    report = desk.publish()

    assert (report.status == "waiting") is waiting
    assert "A's close moves" in " ".join(report.warnings)


@pytest.mark.parametrize(
    ("splits", "after", "waiting"),
    [
        ([(2, 1)], 50, False),
        ([(2, 1)], 74, False),
        ([(3, 2)], 100, True),
        ([(1, 2)], 50, True),
        ([(2, 1), (2, 1)], 50, True),
    ],
)
def test_a_split_that_the_close_contradicts_waits_deep_in_a_history_too(desk, splits, after, waiting):
    index(desk)
    closes(desk, A=[100, *[after] * 6])
    terms = {"ex_date": TUESDAY, "instrument": "A", "kind": "split"}
    desk.actions(*({**terms, "new": new, "old": old, "id": n} for n, (new, old) in enumerate(splits)))

    assert (desk.publish().status == "waiting") is waiting


def test_a_split_on_a_months_last_weekend_is_held_to_the_next_months_first_close(desk):
    desk.index(start="2024-08-30", series=PR)
    desk.closes("2024-08-30", A=[100, 100])
    desk.actions({"ex_date": "2024-08-31", "instrument": "A", "kind": "split", "new": 2, "old": 1})

    assert_waits(desk.publish(), "disagreement", day="2024-09-02", instrument="A", saying="split has no matching move")


@pytest.mark.parametrize(
    ("kind", "price", "waiting"),
    [
        ("takeover", 130, False), ("takeover", 131, True), ("takeover", 70, False), ("merger", 69, True),
        ("insolvency", 0, False), ("delisting", 1, False), ("delisting", 131, True),
    ],
)  # fmt: skip
def test_an_exits_price_is_held_to_the_last_close(desk, kind, price, waiting):
    index(desk)
    closes(desk, A=[100], B=[100, 100])
    desk.actions({"ex_date": TUESDAY, "instrument": "A", "kind": kind, "price": price})

    assert (desk.publish().status == "waiting") is waiting


@pytest.mark.parametrize(("first_close", "waiting"), [([None, 29], False), ([None, 30], True), ([None, None, 3], True)])
def test_a_spun_off_lines_first_close_is_held_to_its_price(desk, first_close, waiting):
    index(desk, '[universe]\nmembers = ["A"]')
    desk.actions(
        {"ex_date": TUESDAY, "instrument": "A", "kind": "spin_off", "new": 1, "old": 1, "price": 10, "other": "N"}
    )
    closes(desk, A=[100, 90, 90], N=first_close)

    assert ("first close is far" in " ".join(desk.publish().warnings)) is waiting
    assert (len(desk.series()) < 3) is waiting


def test_half_a_company_spun_off_with_no_price_is_explained_by_the_new_lines_close(desk):
    index(desk, '[universe]\nmembers = ["A"]')
    desk.actions({"ex_date": TUESDAY, "instrument": "A", "kind": "spin_off", "new": 1, "old": 1, "other": "N"})
    closes(desk, A=[100, 50], N=[None, 50])
    desk.published()

    assert desk.series() == ["100.00", "100.00"]


def test_a_line_that_is_spun_off_and_sold_on_one_day_waits_for_a_price(desk):
    index(desk, '[universe]\nmembers = ["A"]')
    desk.actions({"ex_date": TUESDAY, "instrument": "A", "kind": "spin_off", "new": 1, "old": 1, "other": "N"})
    closes(desk, A=[100, 90])
    desk.decide("rebalance", effective=TUESDAY, reason="Sells the new line")

    assert_waits(
        desk.publish(), "guess", day="2024-03-12", instrument="N", saying="N was spun off and has never had a price"
    )


def test_a_spun_off_line_must_be_described_where_the_rulebook_says_so(desk):
    index(desk, '[universe]\nmembers = ["A"]\nundescribed = "wait"')
    listed(desk, XETR="A")
    desk.actions({"ex_date": TUESDAY, "instrument": "A", "kind": "spin_off", "new": 1, "old": 1, "other": "N"})
    closes(desk, A=[100, 90], N=[None, 10])

    assert_waits(
        desk.publish(), "guess", day="2024-03-12", instrument="N", saying="No instruments row gives the currency of N"
    )

    listed(desk, XETR="N")
    desk.published()

    assert desk.series() == ["100.00", "100.00"]


@pytest.mark.parametrize(("volume", "waiting"), [(20, False), (19, True)])
def test_a_missing_volume_waits_only_where_it_could_change_the_selection(desk, volume, waiting):
    """Over two days, B's 100 × 20 on one of them reaches the 1,000 a day by itself."""
    desk.index("[universe.liquidity]\ndays = 2\nat_least = 1000", start=TUESDAY, series=PR)
    rows = f"{START},A,100,50\n{TUESDAY},A,100,50\n{START},B,100,{volume}\n{TUESDAY},B,100,"
    desk.feed("prices", f"date,instrument,close,volume\n{rows}")

    assert (desk.publish().status == "waiting") is waiting
    if waiting:
        confirm(desk, TUESDAY)
        desk.published()
    assert list(desk.held(TUESDAY)) == (["A"] if waiting else ["A", "B"])


def eventful_tuesday(desk):
    """Paris and the dollar are late, and A has halved."""
    listed(desk, XETR="A", XPAR="B")
    listed(desk, "USD", XNYS="C")
    desk.feed("fx", f"date,base,quote,rate\n{START},EUR,USD,1")
    closes(desk, A=[100, 50], B=[100], C=[100, 100])


def test_a_wait_lists_all_of_the_days_findings_each_with_its_way_out(desk):
    index(desk)
    eventful_tuesday(desk)

    split, exchange, rate, every = waits(desk.publish())

    assert "A's close moves -50%" in split and "import actions" in split
    assert "from XPAR" in exchange and "import prices" in exchange
    assert "USD had a rate" in rate and "import fx" in rate
    assert "decide confirm --effective 2024-03-12" in every


def test_what_a_day_cannot_do_without_is_listed_beside_the_findings(desk):
    desk.index(start=START)
    desk.feed("instruments", "instrument,currency,country\nA,EUR,JP\nB,EUR,KR\nC,EUR,DE")
    closes(desk, A=[100, 99], B=[100, 99], C=[100, 50])
    desk.actions(*({"ex_date": TUESDAY, "instrument": name, "kind": "dividend", "amount": 1} for name in "AB"))

    report = desk.publish()

    assert_waits(report, "no-tax-rate", instrument="A", saying="tax rate for JP")
    assert_waits(report, "no-tax-rate", instrument="B", saying="tax rate for KR")
    assert_waits(report, "likely-split", instrument="C", saying="moves -50%")


def test_one_confirmation_serves_every_index_that_waits_and_records_each_finding(desk):
    index(desk)
    desk.create(rulebook('[universe]\nmembers = ["A"]', name="y", start=START, series=PR))
    desk.create(rulebook('[universe]\nmembers = ["D"]', name="z", start=START, series=PR))
    eventful_tuesday(desk)
    desk.feed("prices", f"date,D\n{START},100\n{TUESDAY},101", index="z")

    vouched = confirm(desk, TUESDAY).tables["confirmed"].only("index", "instrument").rows
    desk.published()

    assert vouched == [["x", "A"], ["x", "B"], ["x", "USD"], ["y", "A"]]
    assert (desk.series()[-1], desk.series(index="y")[-1]) == ("83.33", "50.00")
    assert [(row["index"], "XPAR" in row["terms"]) for row in desk.decisions().records()] == [("x", True), ("y", False)]
    assert confirm(desk, TUESDAY).summary == ["This is recorded already, as D1."]
    desk.verified()


def test_a_days_confirmation_does_not_cover_figures_that_came_after_it(desk):
    index(desk)
    closes(desk, A=[100, 50])
    confirm(desk, TUESDAY)
    desk.feed("prices", f"date,A\n{TUESDAY},25", replace=True, reason="Sent again")

    assert_waits(desk.publish(), "likely-split", day="2024-03-12", instrument="A", saying="from 100 to 25")


def test_a_withdrawn_confirmation_counts_for_nothing(desk):
    index(desk)
    closes(desk, A=[100, 50])
    confirm(desk, TUESDAY)
    desk.decide("withdraw", decision="D1", reason="Too hasty")

    assert_waits(desk.publish(), "likely-split", day="2024-03-12", instrument="A")


def test_a_check_that_is_switched_off_only_warns(desk):
    index(desk, '[checks]\noff = ["late-closes", "late-rate", "likely-split"]')
    eventful_tuesday(desk)

    assert "from XPAR" in " ".join(desk.published().warnings)


def test_one_exchanges_repeated_file_waits(desk):
    index(desk)
    listed(desk, XETR="ABCDE", XPAR="F")
    closes(desk, **dict.fromkeys("ABCDE", (100, 101, 101)), F=[100, 101, 102])

    assert_waits(
        desk.publish(),
        "repeated-file",
        day="2024-03-13",
        saying="Every member in XETR closes on 2024-03-13 as on 2024-03-12",
    )
