"""The provider is a second ledger, with one fault."""

from decimal import Decimal

import pytest

from indexledger.adapters.formats import as_csv
from indexledger.domain.errors import Refused
from support.audited import column, future, long_short, said
from support.desk import Desk, text_file
from support.problems import raises_problem

CLOSES = {
    "A": [100, 103, 99, 101, 53, 55, 52, 56, 58, 57],
    "B": [50, 48, 53, 51, 57, 54, 59, 55, 61, 64],
    "C": [20, 23, 21, 26, 24, 28, 25, 22, 27, 30],
}
DIVIDEND = {"ex_date": "2024-01-03", "instrument": "B", "kind": "dividend", "amount": 2}
SPLIT = {"ex_date": "2024-01-05", "instrument": "A", "kind": "split", "new": 2, "old": 1}


def basket(desk, method="divisor", close=None, actions=(DIVIDEND, SPLIT), rebalance="second-tuesday", gap=0):
    desk.index(f'[method]\nkind = "{method}"\n[schedule]\nmonths = [1]\nday = "{rebalance}"\ngap = {gap}')
    closes = {name: list(figures) for name, figures in CLOSES.items()}
    if close:
        closes[close[0]][close[1]] = close[2]
    desk.closes(**closes)
    desk.actions(*actions)


@pytest.fixture
def provider(tmp_path):
    with Desk(tmp_path / "provider.db") as other:
        yield other


def reconciled(desk, provider):
    desk.published()
    provider.published()
    return desk.reconcile("x", text_file(as_csv(provider.levels("x")), "provider.csv"))


def found(report):
    return [(row["cause"], row["subject"]) for row in report.tables["causes"].records()]


@pytest.mark.parametrize("method", ["divisor", "standard"])
@pytest.mark.parametrize(
    ("fault", "day", "cause"),
    [
        ({"actions": [SPLIT]}, "2024-01-03", ("missed action", "B")),
        ({"actions": [DIVIDEND]}, "2024-01-05", ("missed action", "A")),
        ({"actions": [DIVIDEND, {**DIVIDEND, "id": "2"}, SPLIT]}, "2024-01-03", ("doubled action", "B")),
        ({"actions": [{**DIVIDEND, "ex_date": "2024-01-02"}, SPLIT]}, "2024-01-02", ("early action", "B")),
        ({"close": ("C", 3, 21)}, "2024-01-04", ("stale price", "C")),
        ({"rebalance": "second-thursday"}, "2024-01-10", ("shifted rebalance", "2024-01-09")),
        ({"rebalance": "second-monday"}, "2024-01-09", ("shifted rebalance", "2024-01-09")),
    ],
)
def test_a_providers_fault_is_found_on_its_day(desk, provider, method, fault, day, cause):
    basket(desk, method)
    basket(provider, method, **fault)
    report = reconciled(desk, provider)
    assert f"The first break is on {day}" in said(report)
    assert (report.status, found(report)[0]) == ("differs", cause)
    assert set(column(report, "causes", "residual")) == {0}


def test_the_following_days_tell_how_far_a_rebalance_was_shifted(desk, provider):
    basket(desk, gap=2)
    basket(provider, rebalance="second-thursday", gap=2)
    [cause] = reconciled(desk, provider).tables["causes"].records()
    assert (cause["detail"], cause["days_explained"]) == ("after the close of 2024-01-11, not of 2024-01-09", 3)


def test_pence_taken_for_pounds_are_found(desk, provider):
    basket(desk)
    basket(provider, close=("C", 3, "0.26"))
    for day in ("2024-01-04", "2024-01-05"):
        provider.decide("confirm", index="x", instrument="C", effective=day, reason="Waved through")
    report = reconciled(desk, provider)
    assert found(report) == [("mis-scaled price", "C")]
    assert column(report, "causes", "detail") == ["0.26 (× 0.01) in place of 26"]


def test_a_split_that_this_ledger_lacks_is_found(desk, provider):
    basket(desk, actions=[DIVIDEND])
    basket(provider)
    assert "a split of 2 for 1 on 2024-01-05, which this ledger lacks" in said(reconciled(desk, provider))


def test_a_stale_rate_is_found(desk, provider):
    for ledger, rate in ((desk, "0.9"), (provider, "0.8")):
        ledger.index()
        ledger.feed("instruments", "instrument,currency\nA,CHF")
        ledger.feed("fx", f"date,base,quote,rate\n2024-01-01,EUR,CHF,0.8\n2024-01-02,EUR,CHF,{rate}")
        ledger.closes(A=[10, 11])
    assert found(reconciled(desk, provider)) == [("stale FX rate", "EUR/CHF")]


@pytest.mark.parametrize(("interval", "day"), [(1, "2024-03-14"), (3, "2024-03-12")])
def test_a_shifted_roll_is_found(desk, provider, interval, day):
    future(desk)
    future(provider, interval=interval)
    report = reconciled(desk, provider)
    assert found(report) == [("shifted roll", "2024-03-13")]
    assert f"after the close of {day}" in said(report)


@pytest.mark.parametrize("day", ["second-monday", "second-wednesday"])
def test_a_long_short_index_that_rebalances_on_another_day_is_found(desk, provider, day):
    for ledger, rule in ((desk, "second-tuesday"), (provider, day)):
        long_short(ledger, f'[schedule]\nmonths = [1]\nday = "{rule}"')
        ledger.closes(A=CLOSES["C"], B=CLOSES["B"])
    assert found(reconciled(desk, provider)) == [("shifted rebalance", "2024-01-09")]


def test_no_cause_is_claimed_for_a_break_that_none_fits(desk, provider):
    basket(desk)
    basket(provider, close=("C", 2, "21.37"))
    report = reconciled(desk, provider)
    assert found(report) == []
    assert "none fits" in said(report)
    residuals = [abs(residual) for residual in column(report, "ruled_out", "residual")]
    assert 0 < residuals[0] == min(residuals)


@pytest.fixture
def published(desk):
    desk.index()
    desk.closes(A=[10, 11, 12])
    desk.published()
    return desk


def test_levels_are_compared_at_our_decimals_and_within_the_tolerance(published):
    file = text_file("date,level\n2024-01-02,110.0049\n2024-01-03,120.01\n2024-01-04,99")
    assert column(published.reconcile("x", file, series="pr"), "breaks", "difference") == [Decimal("0.01")]
    report = published.reconcile("x", file, series="PR", tolerance="0.01")
    assert report.status == "ok"
    assert report.warnings == ["Not compared, since only input.csv has a level: 1 day (2024-01-04)"]


@pytest.mark.parametrize(
    ("text", "options", "code", "message"),
    [
        ("date,level\n2024-01-02,110", {}, "not-comparable", "say which it is with --series"),
        (
            "date,series,level\n2024-01-02,NTR,110",
            {"series": "PR"},
            "not-comparable",
            "has no levels of PR; it has NTR",
        ),
        ("date,level\n2023-01-02,110", {"series": "PR"}, "not-comparable", "published for none of its days"),
        ("date,level\n2024-01-02,110", {"series": "PR", "tolerance": -1}, "invalid-option", "is negative"),
    ],
)
def test_a_comparison_of_nothing_is_refused(published, text, options, code, message):
    with raises_problem(Refused, code, saying=message):
        published.reconcile("x", text_file(text), **options)


def test_the_command_reads_a_vendors_file_and_writes_nothing(published, cli, tmp_path):
    events = len(published.log().rows)
    (tmp_path / "theirs.csv").write_text("Datum;Stand\n01.01.2024;100,00\n02.01.2024;100,00\n")
    done = cli("reconcile x theirs.csv --series PR --column level=Stand")
    assert (done.status, "stale price (A)" in done.out) == (1, True)
    assert cli("reconcile x theirs.csv --series PR --column level=Stand --tolerance 10").status == 0
    assert len(published.log().rows) == events


def test_a_dividend_that_this_ledger_lacks_is_found(desk, provider):
    basket(desk, actions=[SPLIT])
    basket(provider)
    report = reconciled(desk, provider)
    assert ("missed dividend", "B") in found(report)
