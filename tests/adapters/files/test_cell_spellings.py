import pytest

from indexledger.domain.errors import Refused
from support.input_files import fault, lines, proposals, read
from support.problems import raises_problem


def closes(*cells, separator=";", **options):
    body = "".join(f'2024-01-15{separator}S{at}{separator}"{cell}"\n' for at, cell in enumerate(cells))
    return separator.join(("date", "instrument", "close")) + "\n" + body, options


def read_closes(*cells, **options):
    content, options = closes(*cells, **options)
    return [line.split()[2] for line in lines("prices", content, **options)]


def dated(*cells):
    return "date;instrument;close\n" + "".join(f"{cell};A;1\n" for cell in cells)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1'234.50", "1234.5"),
        ("1 234,50", "1234.5"),
        ("1.234.567", "1234567"),
        ("12,34,567.5", "1234567.5"),
        ("CHF 102.–", "102"),
        ("$1,234.56", "1234.56"),
        ("102,30 €", "102.3"),
        ("(5.25)", "-5.25"),
        ("−5.25", "-5.25"),
        ("0", "0"),
        (".5", "0.5"),
        ("1.234E+02", "123.4"),
        ("1.0000005", "1.000001"),
        ("1.00000049999999999999", "1"),
        ("-1.0000005", "-1.000001"),
        ("0.9999995", "1"),
        ("25162.410155999998", "25162.410156"),
        ("999999999999.999999", "999999999999.999999"),
    ],
)
def test_a_close_is_read_exactly(cell, value):
    assert read_closes(cell) == [value]


@pytest.mark.parametrize("cell", ["1,23.4", "1.2.3", "12 34", "5%", "1.5K", "1O2", "#REF!", "inf", "--5", "1e13"])
def test_what_is_not_a_price_is_refused(cell):
    assert fault("prices", closes(cell)[0]) == ("invalid-cell", 2, "close")


def test_the_decimal_mark_is_decided_for_the_whole_column():
    assert read_closes("1.234", "99,5") == ["1234", "99.5"]
    assert read_closes("1.234", "99.5") == ["1.234", "99.5"]
    assert read_closes("1,234", "0,500") == ["1.234", "0.5"]
    assert read_closes("1.234", separator=",") == ["1.234"]
    assert read_closes("1.234", decimal=",") == ["1234"]
    assert proposals("prices", closes("1.234")[0]) == {"decimal"}
    assert proposals("prices", closes("1,234", separator=",")[0]) == {"decimal"}
    assert fault("prices", closes("1.5", "2,5")[0]) == ("decimal-mark-unclear", 3, "close")
    assert fault("prices", closes("1.5")[0], decimal=",") == ("decimal-mark-unclear", 2, "close")


def test_a_mark_proved_far_down_a_large_file_counts_for_its_first_rows():
    body = "".join(f"2024-01-15;S{at:06};1.234\n" for at in range(120_000))
    prices = read("prices", f"date;instrument;close\n{body}2024-01-16;Z;0,5\n").prices
    assert set(prices.fields["close"][:-1]) == {1_234_000_000}
    assert prices.lines[-1] == 120_002


def test_volumes_follow_the_closes_mark_and_may_be_abbreviated():
    content = "Datum;Ticker;Kurs;Volumen\n15.01.2024;A;1,5;1.250\n15.01.2024;B;2;2 Mio.\n15.01.2024;C;2;3K\n"
    assert lines("prices", content) == ["2024-01-15 A 1.5 1250", "2024-01-15 B 2 2000000", "2024-01-15 C 2 3000"]
    assert lines("prices", "date,instrument,volume\n2024-01-15,A,1.005\n") == ["2024-01-15 A _ 1.01"]


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-15", "2024/3/15", "20240315", "15.03.24", "15/03/2024", "3/15/24", "15-Mar-24", "15MAR2024"),
        *("March 15th, 2024", "Freitag, 15. März 2024", "ven. 15 mars 2024", "45366", "45366.729", "1710460800000"),
        *("2024-03-15 00:00:00-05:00", "2024-03-15T23:59:00+09:00", "3/15/2024 4:00:00 PM", "15.03.2024 17:30 Uhr"),
    ],
)
def test_dates_in_the_usual_spellings(cell):
    assert lines("prices", dated(cell)) == ["2024-03-15 A 1"]


def test_day_and_month_are_ordered_for_the_whole_column():
    assert lines("prices", dated("01/02/2024", "13/02/2024"))[0] == "2024-02-01 A 1"
    assert lines("prices", dated("01/02/2024", "01/13/2024"))[0] == "2024-01-02 A 1"
    assert lines("prices", dated("01/02/2024"), date_order="mdy") == ["2024-01-02 A 1"]
    assert lines("prices", dated("01.02.2024")) == ["2024-02-01 A 1"]
    with raises_problem(Refused, "date-order-unclear", line="2", field="date", saying="2024-02-01 or 2024-01-02"):
        read("prices", dated("01/02/2024", "02/02/2024"))
    with raises_problem(Refused, "date-order-unclear", line="3", field="date"):
        read("prices", dated("13/02/2024", "02/14/2024"))
    assert proposals("prices", dated("24/01/15", "24/01/16")) == {"date_order"}


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    assert fault("prices", dated("2024-11-01", "2024-12-01", "15/01/2024")) == ("date-order-unclear", 4, "date")


def test_a_european_midnight_in_utc_needs_its_zone():
    assert proposals("prices", dated("2024-01-14T23:00:00Z")) == {"zone"}
    assert lines("prices", dated("2024-01-14T23:00:00Z"), zone="Europe/Zurich") == ["2024-01-15 A 1"]


@pytest.mark.parametrize("cell", ["2024-02-30", "2O24-01-15", "0024-01-15", "2024-01", "", "15 Foo 2024", "N/A"])
def test_a_last_row_with_a_wrong_date_is_not_taken_for_a_footer(cell):
    with raises_problem(Refused, "invalid-cell", line="3", field="date"):
        read("prices", dated("2024-01-15", cell))


def test_codes_have_one_spelling():
    content = "instrument,currency,exchange,country,type\nNA,GBX,xlon,gb,Bonus Certificate\nB,gbp,,NA,\nC,GBp,,,\n"
    assert lines("instruments", content) == ["NA GBp XLON GB bonus_certificate", "B GBP _ NA", "C GBp"]


def test_an_isins_check_digit_is_checked():
    with raises_problem(Refused, "invalid-cell", line="2", field="instrument", saying="check digit would be 0"):
        read("prices", "date,instrument,close\n2024-01-15,CH0038863351,1\n")
    assert fault("instruments", "instrument,currency,isin\nA,CHF,CH0038863351\n") == ("invalid-cell", 2, "isin")
    assert lines("prices", "date,instrument,close\n2024-01-15,ZZ0038863351,1\n") == ["2024-01-15 ZZ0038863351 1"]


def test_fractions_and_percentages():
    shares = "date,instrument,shares,{}\n2024-01-15,A,1.5bn,{}\n"
    assert lines("shares", shares.format("free_float", "65%")) == ["2024-01-15 A 1500000000 0.65"]
    assert lines("shares", shares.format("Free Float (%)", "65")) == ["2024-01-15 A 1500000000 0.65"]
    assert fault("shares", shares.format("free_float", "65")) == ("invalid-cell", 2, "free_float")
    assert fault("shares", shares.format("Free Float %", "0.65")) == ("invalid-cell", 2, "free_float")
    assert lines("rates", "date;name;rate\n2024-01-15;R;3,925 %\n") == ["2024-01-15 R 3.925"]
    assert fault("taxes", "date,country,rate_pct\n2024-01-15,CH,135\n") == ("invalid-cell", 2, "rate_pct")
    with raises_problem(Refused, "invalid-cell", line="2", field="rate", saying="above zero"):
        read("fx", "date,base,quote,rate\n2024-01-15,EUR,CHF,0\n")
    with raises_problem(Refused, "invalid-cell", line="2", field="shares", saying="above zero"):
        read("shares", "date,instrument,shares\n2024-01-15,A,-1\n")


def test_facts_are_numbers_flags_or_words():
    cells = [("Pool", "WAHR"), ("Pool", "NO"), ("Net Debt", "1.500,50"), ("Net Debt", "NA"), ("stake", "51%")]
    cells += [("home", "NO"), ("home", "NA"), ("home", "CH"), ("code", "010")]
    body = "".join(f"2024-01-15;S{at};{field};{value}\n" for at, (field, value) in enumerate(cells))
    assert [line.split(" ", 2)[2] for line in lines("facts", "date;instrument;field;value\n" + body)] == [
        *("pool true", "pool false", "net_debt 1500.5", "stake 0.51", "home NO", "home NA", "home CH", "code 010")
    ]


def test_a_dividend_keeps_the_currency_written_with_it():
    action = "ex_date,instrument,kind,{},currency\n2024-01-15,A,Cash Dividend,{},{}\n"
    expected = ["2024-01-15 A dividend 0.5 USD"]
    assert lines("actions", action.format("amount", "USD 0.50", "")) == expected
    assert lines("actions", action.format("Amount (USD)", "0.50", "")) == expected
    assert lines("actions", action.format("amount", "$0.50", "USD")) == expected
    assert fault("actions", action.format("amount", "$0.50", "")) == ("invalid-row", 2, "currency")
    with raises_problem(Refused, "invalid-row", line="2", field="currency", saying="but `currency` is GBp"):
        read("actions", action.format("amount", "£0.50", "GBX"))


@pytest.mark.parametrize("cell", ["2018-03", "201803", "Mar-18", "März 2018", "03/2018", "H18", "2018-03-01"])
def test_delivery_months(cell):
    assert lines("settlements", f"date,contract,settle\n2018-01-15,{cell},9\n") == ["2018-01-15 2018-03 9"]
