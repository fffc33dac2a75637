from datetime import date
from decimal import Decimal
from hashlib import sha256

import pytest

from indexledger.domain.aggregate.record import Record
from indexledger.domain.errors import NotFound
from indexledger.domain.events import LevelsPublished, PublishedDay
from indexledger.replay.writing.unit_of_work import UnitOfWork, commit
from support.audited import column, future, long_short, said
from support.desk import text_file, weekdays
from support.evening import set_clock
from support.problems import raises_problem

D = Decimal


def two_members(desk, parts="", **head):
    """5,000,000 of A at 10 and 2,500,000 of B at 20, over a divisor of 1,000,000."""
    desk.index(parts, **head)
    desk.closes(A=[10, 11, 12, 12], B=[20, 19, None, 22])


def test_the_formula_has_the_days_numbers_and_each_member_its_points(desk):
    two_members(desk)
    desk.published()
    report = desk.explain("x", "2024-01-02")
    assert report.status == "ok"
    assert "102500000 ÷ 1000000 = 102.5, rounded to 102.50" in said(report)
    assert column(report, "members", "shares") == [5_000_000, 2_500_000]
    assert column(report, "members", "points") == [55, D("47.5")]
    assert column(report, "members", "change_points") == [5, D("-2.5")]


def test_a_price_names_its_event_actor_and_file(desk):
    desk.index()
    file = text_file("date,instrument,close\n2024-01-01,A,10\n2024-01-02,A,11", "vendor.csv")
    desk.import_("prices", file, actor="feed")
    desk.published()
    member = desk.explain("x", "2024-01-02").tables["members"].records()[0]
    event = desk.log(topic="closes", first="2024-01-02").records()[0]
    assert (member["position"], member["actor"], member["source"]) == (event["position"], "feed", "vendor.csv")
    assert member["source_sha256"] == sha256(file.data).hexdigest()


def test_a_carried_price_says_which_close_it_comes_from(desk):
    two_members(desk)
    desk.actions({"ex_date": "2024-01-03", "instrument": "B", "kind": "split", "new": 2, "old": 1})
    desk.published(through="2024-01-03")
    report = desk.explain("x", "2024-01-03")
    [row] = report.tables["carried"].records()
    assert (row["instrument"], row["close_date"], row["close"], row["price"]) == ("B", date(2024, 1, 2), 19, D("9.5"))
    assert column(report, "members", "change_points") == [5, 0]
    [step] = report.tables["adjustments"].records()
    assert (step["cause"], step["before"], step["after"], step["source"]) == (
        "split of B",
        2_500_000,
        5_000_000,
        "actions.csv",
    )


@pytest.mark.parametrize(
    ("method", "series", "change"),
    [("divisor", "PR", "-5"), ("divisor", "GTR", "0"), ("standard", "PR", "-5"), ("standard", "GTR", "0")],
)
def test_a_dividend_is_a_loss_on_its_payer_only_where_it_is_not_reinvested(desk, method, series, change):
    desk.index(f'[method]\nkind = "{method}"')
    desk.closes(A=[10, 9], B=[20, 20])
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 1})
    desk.published()
    report = desk.explain("x", "2024-01-02", series=series)
    assert column(report, "members", "change_points") == [D(change), 0]
    assert column(report, "inputs", "figures") == ["A dividend amount 1"]
    assert "of which" not in said(report)


def test_rates_and_taxes_are_listed_with_their_files(desk):
    desk.index()
    desk.feed("instruments", "instrument,currency,country\nA,CHF,CH")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,CHF,0.8")
    desk.closes(A=[10, 9])
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 1})
    desk.published(confirming=["2024-01-02"])
    report = desk.explain("x", "2024-01-02")
    assert column(report, "members", "fx") == [D("1.25")]
    assert column(report, "inputs", "source") == ["actions.csv", "fx.csv", "x.toml"]
    assert column(report, "inputs", "figures")[2] == "CH rate_pct 35, by the rulebook"


def test_dividend_points_are_the_cash_on_the_shares_before_a_split(desk):
    desk.index(series='[{ name = "PR", returns = "price" }, { name = "DP", returns = "dividend-points" }]')
    desk.closes(A=[10, "4.5"], B=[20, 20])
    desk.actions(
        {"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 1},
        {"ex_date": "2024-01-02", "instrument": "A", "kind": "split", "new": 2, "old": 1},
    )
    desk.published()
    report = desk.explain("x", "2024-01-02", series="DP")
    assert "0 + 5000000 ÷ 1000000 = 5, rounded to 5.00" in said(report)
    assert column(report, "members", "change_points") == [5, 0]


def test_a_review_is_behind_the_composition_from_the_day_after_its_rebalance(desk):
    two_members(desk, '[schedule]\nmonths = [1]\nday = "first-wednesday"\ngap = 1')
    desk.published()
    on_the_day, after = desk.explain("x", "2024-01-03"), desk.explain("x", "2024-01-04")
    assert (column(on_the_day, "reviews", "kind"), column(after, "reviews", "kind")) == (["start"], ["ordinary"])
    assert column(after, "candidates", "instrument") == ["A", "B"]
    # Half of 107.5 million each, at 12 and 19.
    assert column(on_the_day, "adjustments", "after")[1:] == [D("4479166.66667"), D("2828947.36842")]
    assert column(on_the_day, "members", "shares") == [5_000_000, 2_500_000]


def test_every_publication_is_shown_with_its_correction_and_each_view_with_its_own_price(desk):
    two_members(desk)
    desk.published()
    desk.fix("prices", "date,instrument,close\n2024-01-02,A,10.5", id="C1")
    official, first = (
        desk.explain("x", "2024-01-02", series="PR"),
        desk.explain("x", "2024-01-02", view="first-published"),
    )
    assert column(official, "publications", "level") == [D("102.5"), 100]
    assert column(official, "publications", "correction") == [None, "C1"]
    assert column(official, "corrections", "approval_actor") == ["oversight"]
    assert column(official, "members", "source") == ["correction.csv", "prices.csv"]
    assert (column(first, "members", "price")[0], first.status) == (11, "ok")


def test_after_a_prospective_correction_the_formula_has_k(desk):
    desk.index('policy = "never-restate"')
    desk.closes(A=[10, 5, 5, 6], B=[20, 20, 20, 20])
    desk.published(through="2024-01-03", confirming=["2024-01-02"])
    desk.fix("actions", "ex_date,instrument,kind,new,old\n2024-01-02,A,split,2,1", id="C1")
    desk.published()
    assert "0.75 × (110000000 ÷ 1000000) = 82.5, rounded to 82.50" in said(desk.explain("x", "2024-01-04"))
    assert "k ×" not in said(desk.explain("x", "2024-01-03"))
    corrected = said(desk.explain("x", "2024-01-04", view="corrected", series="PR"))
    assert "rounded to 110.00" in corrected
    assert "The official level on record: PR 82.50" in corrected


def test_a_level_on_record_that_does_not_follow_is_said_loudly(desk, cli):
    two_members(desk)
    desk.published(through="2024-01-01")
    store = desk._store()
    work = UnitOfWork(store, store.load("x"), "ops")
    wrong = PublishedDay(day=date(2024, 1, 2), levels=dict.fromkeys(("PR", "NTR", "GTR"), D("102.51")))
    work.record(LevelsPublished(days=(wrong,), calculated_from=work.index.version, software="1"))
    commit(store, [work])
    done = cli("explain x 2024-01-02")
    assert done.status == 1
    assert done.out.startswith("THIS DOES NOT EXPLAIN THE LEVEL: PR of 2024-01-02 works out as 102.50, but")


def test_back_tested_and_disrupted_days_are_marked(desk):
    two_members(desk, "live = 2024-01-04")
    desk.decide("disruption", index="x", effective="2024-01-03", until="2024-01-03", reason="An outage")
    desk.published()
    marked, plain = desk.explain("x", "2024-01-03"), desk.explain("x", "2024-01-04")
    for word in ("back-tested", "disrupted"):
        assert word in said(marked)
        assert word not in said(plain)
    assert column(marked, "decisions", "reason") == ["An outage"]


def test_a_future_shows_its_formula_and_its_roll(desk):
    future(desk)
    desk.published()
    report = desk.explain("x", "2024-03-13")
    assert "105 + 0.5 × (220 − 210) = 110, rounded to 110.00" in said(report)
    assert column(report, "adjustments", "after") == [0, D("0.44")]
    assert column(report, "inputs", "figures") == ["2024-03 settlement 210", "2024-06 settlement 250"]


def test_a_future_goes_on_from_its_own_level_after_a_prospective_correction(desk):
    future(desk, policy="never-restate")
    desk.published(through="2024-03-14")
    desk.fix("settlements", "date,contract,settlement\n2024-03-13,2024-06,220", id="C1")
    desk.published()
    report = desk.explain("x", "2024-03-15")
    # Officially 110 + 0.44 × 5; corrected 110 + 0.5 × 35. So k = 112.2 ÷ 127.5 = 0.88.
    assert "112.2 + 0.44 × (270 − 255)" in said(report)
    assert "ER 0.88" in said(report)


def test_a_long_short_index_shows_its_legs_and_their_funding(desk):
    long_short(desk)
    desk.closes(A=[10, 11], B=[20, 21])
    desk.published()
    report = desk.explain("x", "2024-01-02")
    # 100 + (110 − 100.01) − (105 − 100.01) ÷ 2
    assert "= 107.495, rounded to 107.50" in said(report)
    assert column(report, "members", "change_points") == [10, D("-2.5")]
    assert "of which -0.005000" in said(report)
    assert column(report, "inputs", "figures")[0] == "CASH rate_pct 3.6"
    assert desk.explain("x", "2024-01-01").status == "ok"


def test_a_weekend_stands_for_the_day_before_and_an_unpublished_day_is_refused(desk):
    desk.index()
    desk.closes(A=[10] * 6)
    desk.published()
    assert desk.explain("x", "2024-01-06").warnings == [
        "2024-01-06 is not a calculation day; this explains 2024-01-05."
    ]
    with raises_problem(NotFound, "not-published", day="2024-01-09"):
        desk.explain("x", "2024-01-09")


def test_a_late_day_reads_no_more_events_than_an_early_one(desk, monkeypatch):
    desk.index('[schedule]\nmonths = [1, 4, 7, 10]\nday = "first-day"')
    desk.closes(A=[10 + n % 7 for n in range(len(weekdays("2024-01-01", 1600)))])
    set_clock(desk, "2031-01-01")
    desk.published()
    read, event = [], Record.event
    monkeypatch.setattr(Record, "event", lambda record: read.append(1) or event(record))

    def cost(day):
        read.clear()
        desk.explain("x", day)
        return len(read)

    assert cost("2029-11-14") <= cost("2024-11-14") + 2


def test_the_command_prints_a_page_and_writes_nothing(desk, cli):
    two_members(desk)
    desk.published()
    events = len(desk.log().rows)
    done = cli("explain x 2024-01-03")
    assert done.status == 0
    assert all(title in done.out for title in ("Members:", "Carried:", "Candidates:", "Publications:", "Files:"))
    assert max(map(len, done.out.splitlines())) <= 130
    assert len(desk.log().rows) == events


def test_a_restated_basket_level_is_never_put_down_to_another_basket(desk):
    long_short(desk)
    desk.closes(A=[10, 11], B=[20, 21])
    desk.published()
    desk.fix("prices", "date,instrument,close\n2024-01-02,A,12\n2024-01-02,B,22", id="C1")
    report = desk.explain("x", "2024-01-02")
    assert column(report, "members", "price") == [120, 110]
    assert [source[:2] for source in column(report, "members", "source")] == ["a@", "b@"]
    assert column(report, "corrections", "correction") == ["C1.x"]
