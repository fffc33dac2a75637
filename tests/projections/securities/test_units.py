"""Currencies, minor units and decimals."""

import pytest

from indexledger import Refused
from support.desk import near, text_file
from support.problems import assert_waits, raises_problem

BY_FLOAT = '[weighting]\nkind = "float-capitalisation"\n'


@pytest.mark.parametrize(
    ("unit", "currency", "parts"),
    [
        *((unit, "ZAR", 100) for unit in ("ZAc", "ZAr")),
        ("ILA", "ILS", 100),
        ("ILs", "ILS", 100),
        ("KWF", "KWD", 1000),
        ("KWd", "KWD", 1000),
    ],
)
def test_a_minor_unit_goes_by_its_currencys_rate(desk, unit, currency, parts):
    desk.index(BY_FLOAT)
    desk.feed("instruments", f"instrument,currency\nA,{unit}\nB,EUR")
    desk.feed("fx", f"date,base,quote,rate\n2024-01-01,EUR,{currency},4")
    desk.feed("shares", "date,A,B\n2024-01-01,10,10")
    desk.closes(A=[40 * parts], B=[30])
    desk.published()

    assert near(desk.held("2024-01-01"), {"A": 0.25, "B": 0.75})


@pytest.mark.parametrize("code", ["USd", "EUr", "BWp"])
def test_a_code_that_could_be_another_minor_unit_is_refused(desk, code):
    desk.index()
    with raises_problem(Refused, "invalid-cell", line="2", field="currency", saying="may be a minor unit"):
        desk.feed("instruments", f"instrument,currency\nA,{code}")


@pytest.mark.parametrize(
    "text", ["close,currency\n2024-01-01,A,5,GBP", "close\n2024-01-01,A,£5", "Close (USD)\n2024-01-01,A,5"]
)
def test_a_close_is_held_to_the_currency_that_it_is_marked_with(desk, text):
    desk.index()
    desk.feed("instruments", "instrument,currency\nA,GBp")
    for record in (desk.import_, lambda *given: desk.correct(*given, reason="A slip")):
        with raises_problem(
            Refused,
            "currency-contradicted",
            line="2",
            saying=r"A's close of 2024-01-01 is marked as (GBP|USD), but it is quoted in GBp",
        ):
            record("prices", text_file(f"date,instrument,{text}"))


def test_an_undescribed_instrument_with_a_foreign_close_waits_before_it_is_bought(desk):
    desk.index()
    desk.feed("prices", "date,instrument,close,currency\n2024-01-01,A,5,USD\n2024-01-01,B,5,EUR")

    assert_waits(
        desk.publish(), "guess", day="2024-01-01", instrument="A", saying="is marked as USD, and would be taken for EUR"
    )
    desk.feed("instruments", "instrument,currency\nA,USD\nB,EUR")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,2")
    desk.published()
    assert near(desk.held("2024-01-01", "fx"), {"A": 0.5, "B": 1})


def test_a_carried_close_stays_in_the_currency_of_its_own_day(desk):
    desk.index()
    desk.feed("instruments", "instrument,currency,date\nA,USD,\nB,EUR,\nA,EUR,2024-01-02")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,USD,EUR,0.5\n2024-01-02,USD,EUR,0.55")
    desk.closes(A=[100, None, 60], B=[100] * 3)
    desk.published()

    assert desk.series() == ["100.00", "105.00", "110.00"]


def test_a_close_that_is_not_converted_with_its_currency_waits(desk):
    desk.index()
    desk.feed("instruments", "instrument,currency,date\nA,GBP,\nA,GBp,2024-01-02")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,GBP,1\n2024-01-02,EUR,GBP,1")
    desk.closes(A=[100, 101])

    assert_waits(desk.publish(), "large-move", day="2024-01-02", instrument="A", saying="moves 99-fold")


def test_a_rounding_that_moves_a_rate_is_reported(desk):
    desk.index("[rounding]\nfx = 6")
    desk.feed("instruments", "instrument,currency\nA,VND")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,VND,25000\n2024-01-02,EUR,VND,25400")
    desk.closes(A=[9000, 9000])

    # 0.000039 for 0.00003937.
    assert "VND/EUR rate by 94.0 bp on 2024-01-02" in " ".join(desk.published().warnings)
    assert desk.series() == ["100.00", "97.50"]


@pytest.mark.parametrize(
    ("rules", "levels"), [("", ["101.63", "104.88"]), ("[rounding]\nclose = 6", ["108.33", "108.33"])]
)
def test_a_very_small_close_keeps_its_decimals_unless_the_rulebook_rounds_it(desk, rules, levels):
    desk.index(rules)
    desk.closes(A=["0.0000123", "0.0000125", "0.0000128"])
    warnings = " ".join(desk.published().warnings)
    desk.fix("prices", "date,A\n2024-01-03,0.0000129")

    assert desk.series()[1:] == levels
    assert ("Rounding moves A's close" in warnings) == bool(rules)
    with raises_problem(
        Refused,
        "row-conflict",
        line="2",
        day="2024-01-01",
        instrument="A",
        saying=r"has close 0\.0000124, but 0\.0000123",
    ):
        desk.closes(A=["0.0000124"])
    desk.verified()


def test_a_rounding_that_moves_the_divisor_is_reported(desk):
    desk.index(f"base_level = 1000000\n{BY_FLOAT}")
    desk.feed("shares", "date,A\n2024-01-01,1")
    desk.closes(A=[10.4])

    assert "Rounding the divisor moves it by 384.6 bp" in " ".join(desk.published().warnings)


@pytest.mark.parametrize(("pair", "rates"), [("GBPEUR", ("1.1", "1.2")), ("EUR/GBP", ("0.909091", "0.833333"))])
def test_intraday_levels_take_spot_rates_from_ticks(desk, pair, rates):
    desk.index()
    desk.feed("instruments", "instrument,currency\nA,GBp\nB,EUR")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,GBP,EUR,1")
    desk.closes(A=[100], B=[100])
    desk.published()
    ticks = [(pair, rates[0]), ("A", 110), (pair, rates[1])]
    desk.feed(
        "ticks",
        "\n".join(["time,instrument,price", *(f"2024-01-02T09:00:0{n}Z,{t[0]},{t[1]}" for n, t in enumerate(ticks))]),
    )

    assert desk.series(intraday=True) == ["100.00", "105.00", "110.50", "116.00"]
    desk.verified()


def test_prints_of_the_closing_auction_count(desk):
    desk.index("[intraday]\ncloses = 17:30:00\nauction_seconds = 120")
    desk.closes(A=[100])
    desk.published()
    desk.feed("ticks", "time,instrument,price\n2024-01-02T17:31:10Z,A,101\n2024-01-02T17:32:01Z,A,102")

    assert desk.series(intraday=True) == ["100.00", "101.00"]
