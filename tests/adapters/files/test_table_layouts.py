import pytest

from indexledger.adapters.files import read_cells
from indexledger.domain.errors import Refused
from indexledger.domain.inputs import KINDS
from support.input_files import fault, lines, problems, proposals, read, refusal
from support.problems import raises_problem

BOTH = ["2024-01-15 A 1.5 10", "2024-01-15 B 2.5 20"]
SIX = (
    "ISIN;CH0009980894;CH0000222130\nSYMBOL;SMI;SMIC\nNAME;SMI PR;SMI TR\nINDEX TYPE;Price;Total Return\n"
    "DATE;Close;Close\n15.01.2024;100.5;200.5\n"
)


@pytest.mark.parametrize(
    "content",
    [
        "Price,Close,Close,Adj Close,Adj Close,Volume,Volume\nTicker,A,B,A,B,A,B\nDate,,,,,,\n"
        "2024-01-15,1.5,2.5,1,2,10,20",
        "Ticker,A,A,B,B\nPrice,Close,Volume,Close,Volume\nDate,,,,\n2024-01-15,1.5,10,2.5,20",
        ",Close,Close,Volume,Volume\n,A,B,A,B\nDate,,,,\n2024-01-15,1.5,2.5,10,20",
        "Start Date,1/15/2024\nEnd Date,1/15/2024\n\n,A,,B,\n,Last Price,Volume,Last Price,Volume\n"
        "Dates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n1/15/2024,1.5,10,2.5,20",
        "A,,,,B,,\nDate,PX_LAST,PX_VOLUME,,Date,PX_LAST,PX_VOLUME\n2024-01-15,1.5,10,,2024-01-15,2.5,20",
        "Index,A.Open,A.Close,A.Volume,B.Open,B.Close,B.Volume\n2024-01-15,1,1.5,10,2,2.5,20",
        "Date,Close_A,Close_B,Volume_A,Volume_B\n2024-01-15,1.5,2.5,10,20",
        ",date,instrument,close,volume\n0,2024-01-15,A,1.5,10\n1,2024-01-15,B,2.5,20",
        "sep=;\nDate;Ticker;Last;Close;Volume\n;;EUR;EUR;\n2024-01-15;A;9;1,5;10\n2024-01-15;B;9;2,5;20\nTotal;;;4;30",
        "#date,instrument,close,volume\n2024-01-15,A,1.5,10\n# checked\n"
        "#date,instrument,close,volume\n2024-01-15,B,2.5,20",
        "date,instrument,close,volume\n2024-01-15,A,1.5,10\n\ufeffdate,instrument,close,volume\n2024-01-15,B,2.5,20",
        'date,instrument,note,close,volume\n2024-01-15,A,"two\nlines",1.5,10\n2024-01-15, "B",,2.5,20',
    ],
)
def test_layouts_of_vendors_and_libraries(content):
    assert lines("prices", content) == BOTH


def test_rows_of_names_give_aliases_and_any_of_them_picks():
    assert read("prices", SIX).aliases == {"SMI": ["CH0009980894", "SMI PR"], "SMIC": ["CH0000222130", "SMI TR"]}
    assert lines("prices", SIX, instrument="SMIC") == ["2024-01-15 SMIC 200.5"]
    assert lines("prices", SIX, instrument="CH0009980894") == ["2024-01-15 CH0009980894 100.5"]
    with raises_problem(Refused, "column-missing", line="5", field="instrument", saying="SMI, SMIC"):
        read("prices", SIX, instrument="SLI")
    assert read("prices", "date,isin,ticker,close\n2024-01-15,CH0038863350,NESN,1\n").aliases == {
        "NESN": ["CH0038863350"]
    }


def test_dates_of_their_own_for_each_instrument():
    content = "A,,B,\nDate,Close,Date,Close\n2024-01-15,1,2024-01-16,2\n2024-01-16,3,,\n"
    assert lines("prices", content) == ["2024-01-15 A 1", "2024-01-16 A 3", "2024-01-16 B 2"]


def test_a_sheet_of_settings_above_the_table_names_its_instrument():
    content = "Security,PLTR US Equity\nStart Date,1/2/2024\nPeriod,D\nCurrency,USD\n\nDate,PX_LAST\n1/15/2024,1.5\n"
    assert lines("prices", content) == ["2024-01-15 PLTR US Equity 1.5"]
    assert lines("prices", content, instrument="PLTR") == ["2024-01-15 PLTR 1.5"]


def test_the_adjusted_close_is_never_taken():
    assert lines("prices", "Date,Adj Close,Close\n2024-01-15,1,2\n", instrument="A") == ["2024-01-15 A 2"]
    for header in ("Adj Close", "Close (adj.)", "adjusted_close"):
        assert fault("prices", f"Date,{header},Volume\n2024-01-15,1,2\n", instrument="A") == (
            "adjusted-close",
            1,
            "close",
        )
    assert "adjusted" in refusal("prices", "Date,A.Adjusted,B.Adjusted\n2024-01-15,1,2\n")


def test_tickers_that_are_also_column_names():
    assert len(lines("prices", "Date,LOW,OPEN,ID,VOL,AAPL,MSFT,HD,KO,PG\n2024-01-15,1,2,3,4,5,6,7,8,9\n")) == 9


def test_an_instrument_is_named_or_picked():
    assert proposals("prices", "Date,Close\n2024-01-15,1\n") == {"columns", "instrument"}
    assert lines("prices", "Date,VIX Index\n2024-01-15,1\n", instrument="VIX") == ["2024-01-15 VIX 1"]
    long = "date,instrument,close\n01/02/2024,A,1\n13/02/2024,B,oops\n"
    assert lines("prices", long, instrument="A") == ["2024-02-01 A 1"]
    with raises_problem(Refused, "file-empty", saying="It has: A, B"):
        read("prices", long, instrument="C")


def test_options_map_and_give_columns():
    assert fault("prices", "date,instrument,Fixkurs,volume\n2024-01-15,A,1,2\n") == ("column-missing", 1, "close")
    assert lines("prices", "T,W,F\n2024-01-15,A,1\n", columns={"instrument": "W", "close": "f"}) == ["2024-01-15 A 1"]
    assert lines("instruments", "Ticker\nA\n", constants={"currency": "eur"}) == ["A EUR"]
    assert fault("instruments", "Ticker,ccy\nA,CHF\n", constants={"currency": "EUR"}) == (
        "conflicting-options",
        1,
        "currency",
    )
    with raises_problem(Refused, "invalid-option", saying=r"Did you mean close\?"):
        read("prices", "date,A\n2024-01-15,1\n", columns={"clsoe": "A"})
    assert fault("prices", "date,instrument,Kurs,Preis\n2024-01-15,A,1,2\n") == ("column-ambiguous", 1, "close")
    with raises_problem(Refused, "invalid-row", line="2", saying="needs `amount`"):
        read("actions", "ex_date,ticker,kind,Dividend %\n2024-01-15,A,dividend,3\n")
    (warning,) = read("shares", "date,instrument,shares,free_flaot\n2024-01-15,A,1,0.5\n").warnings
    assert "If it is `free_float`" in warning


def test_a_wide_table_holds_what_its_name_says():
    content = "Date,A\n2024-01-15,7\n"
    assert lines("prices", content, name="sx5e_volume.csv") == ["2024-01-15 A _ 7"]
    assert lines("prices", content, name="volvo.csv") == ["2024-01-15 A 7"]
    assert lines("prices", content, field="turnover") == ["2024-01-15 A _ _ 7"]


def test_exchange_rates():
    ecb = read("fx", "Date,USD,CYP,\n2024-01-15,1.0945,N/A,\n", name="eurofxref.csv")
    assert ecb.rows == [("2024-01-15", "EUR", "USD", "1.0945")]
    assert ecb.warnings == ["eurofxref.csv, line 2: skipped for want of a `rate`."]
    assert "--set base" in read("fx", "Date,USD\n2024-01-15,0.85\n").warnings[0]
    assert proposals("fx", "Date,USD,EUR\n2024-01-15,0.85,0.93\n") == {"constants"}
    expected = ["2024-01-15 USD CHF 0.85"]
    assert lines("fx", "Date,USD,CHF\n2024-01-15,0.85,1\n", constants={"quote": "CHF"}) == expected
    assert lines("fx", "Date,USD/CHF,EURCHF=X\n2024-01-15,0.85,0.93\n", instrument="USDCHF") == expected
    assert lines("fx", "Date,Pair,Rate\n2024-01-15,USDCHF,0.85\n") == expected
    assert lines("fx", "Date,Open,Close\n2024-01-15,1,0.85\n", instrument="USD/CHF") == expected
    assert fault("fx", "Date,USDCHF\n2024-01-15,0.85\n", instrument="CHFUSD") == ("column-missing", 1, "pair")


def test_other_kinds_may_be_wide():
    assert lines("levels", "Date,PR,NTR\n2024-01-15,1,2\n") == ["2024-01-15 PR 1", "2024-01-15 NTR 2"]
    assert lines("levels", "Date,Open,Close\n2024-01-15,1,2\n") == ["2024-01-15 _ 2"]
    facts = "date,instrument,Net Debt,pool\n2024-01-15,A,5,yes\n"
    assert lines("facts", facts) == ["2024-01-15 A net_debt 5", "2024-01-15 A pool true"]


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("C3.csv", "ex_date,instrument,kind,amount,price\n2024-01-15,A,dividend,1,", "actions"),
        ("share_prices.csv", "Date,A,B\n2024-01-15,1,2", "prices"),
        ("fx_rates.csv", "Date,EURUSD\n2024-01-15,1.1", "fx"),
        ("a.csv", "Date,USD,JPY\n2024-01-15,1.1,160", "fx"),
        ("a.csv", "Date,EURIBOR3M\n2024-01-15,3.9", "rates"),
        ("a.csv", "Date,2024-03,2024-06\n2024-01-15,1,2", "settlements"),
        ("a.csv", "date,instrument,price,currency\n2024-01-15,A,1,EUR", "prices"),
        ("a.csv", "time,instrument,price\n2024-01-15T09:00:00Z,A,1", "ticks"),
        ("a.csv", "Ticker,Name,Currency\nA,Alpha,EUR", "instruments"),
        ("a.csv", "date,country,rate_pct\n2024-01-15,CH,35", "taxes"),
        ("a.csv", "date,instrument,shares\n2024-01-15,A,5", "shares"),
    ],
)
def test_the_kind_comes_from_the_name_or_the_columns(name, content, kind):
    assert read(None, content, name=name).kind.name == kind


@pytest.mark.parametrize("content", ["a,b\n1,2\n", "date,series,level\n2024-01-15,PR,100\n"])
def test_a_file_of_no_kind_is_refused(content):
    assert fault(None, content) == ("kind-unclear", None, None)


def test_a_repeated_row_counts_once_and_a_conflict_names_both_lines():
    prices = "date,instrument,close\n2024-01-15,A,1.50\n2024-01-12,A,2\n15.01.2024,A,{}\n"
    assert lines("prices", prices.format("1.5")) == ["2024-01-12 A 2", "2024-01-15 A 1.5"]
    with raises_problem(
        Refused,
        "duplicate-key",
        line="4",
        field="close",
        saying=r"line 4: 2024-01-15 A has close 1\.6, but 1\.5 on line 2",
    ):
        read("prices", prices.format("1.6"))
    rates = prices.replace("instrument,close", "name,rate_pct")
    assert len(lines("rates", rates.format("1.5"))) == 2
    with raises_problem(
        Refused,
        "duplicate-key",
        line="4",
        field="rate_pct",
        saying=r"line 4: 2024-01-15 A has rate_pct 1\.6, but 1\.5 on line 2",
    ):
        read("rates", rates.format("1.6"))


@pytest.mark.parametrize(
    ("rows", "code", "said"),
    [
        ("2024-01-15,A,102,5", "uneven-row", "more cells than the header"),
        ('2024-01-15,"A,1\n2024-01-16,A,1', "file-damaged", "quote"),
        ('2024-01-15,"A,1\n2024-01-16,A",1', "file-damaged", "quote"),
        ("Second half\n2024-01-16,A,1", "invalid-row", "not a row of data"),
        ("2024-01-15,,1", "invalid-cell", "`instrument` is blank"),
        ("15 Jan,TOTAL,1", "invalid-cell", "not a date"),
        (",TOTAL,1", "invalid-cell", "`date` is blank"),
    ],
)
def test_no_row_is_lost_or_shifted_silently(rows, code, said):
    with raises_problem(Refused, code, file="data.csv", line="3", saying=rf"(?s)^data\.csv, line 3.*{said}"):
        read("prices", f"date,instrument,close\n2024-01-12,A,1\n{rows}\n")


def test_a_company_named_like_a_footer_is_not_one():
    with raises_problem(Refused, "invalid-cell", line="3", field="date", saying="not a date"):
        read("prices", "instrument,date,close\nA,2024-01-15,1\nTOTAL,15 Jan,2")


def test_a_short_row_of_figures_is_reported():
    assert "line 3: the row has fewer cells" in read("prices", "date,A,B\n2024-01-12,1,2\n2024-01-15,2").warnings[0]
    assert not read("actions", "ex_date,instrument,kind,amount,currency\n2024-01-15,A,dividend,1").warnings


def test_all_problems_come_at_once_up_to_fifty():
    body = "".join(f"2024-01-15,S{at},split,1\n" for at in range(60))
    found = problems("actions", "ex_date,instrument,kind,amount\n" + body)
    assert [problem.code for problem in found] == ["invalid-row"] * 50 + ["more-problems"]
    assert found[0].startswith("data.csv, line 2: a split needs `new`")
    assert found[-1] == "data.csv: and 10 more."


def test_a_file_without_rows_is_read_with_a_warning():
    for kind in ("actions", "prices", "facts", "ticks", "fx"):
        assert read(kind, ",".join(KINDS[kind].names)).warnings == [f"data.csv has no rows of {kind}."]
    assert fault("prices", "\n\n") == ("file-empty", None, None)


def test_void_rows_need_only_their_keys():
    actions = "ex_date,instrument,kind,amount,void\n2024-01-15,A,dividend,,x\n2024-01-15,B,dividend,2,\n"
    file = read("actions", actions, voids="column")
    assert ([row[1] for row in file.rows], file.voids) == (["B"], [("2024-01-15", "A", "dividend", *[None] * 9)])
    assert fault("actions", actions) == ("invalid-row", 1, "void")
    void = [("2024-01-15", "A", None, None, None)]
    assert read("prices", "date,instrument\n2024-01-15,A\n", voids="all").voids == void
    assert read("prices", "date,A,B\n2024-01-15,5,N/A\n", voids="all").voids == void
    prices = "date,instrument,close,void\n2024-01-15,A,wrong,yes\n2024-01-15,{},2,no\n"
    assert read("prices", prices.format("B"), voids="column").voids == void
    assert fault("prices", prices.format("A"), voids="column") == ("duplicate-key", 3, None)


def test_one_row_given_as_options():
    cells = {"date": "15.01.2024", "instrument": "A", "close": "104,62"}
    assert next(read_cells(KINDS["prices"], cells).prices.rows())[0] == ("2024-01-15", "A", "104.62", None, None)
    assert read_cells(KINDS["prices"], cells, void=True).voids == [("2024-01-15", "A", None, None, None)]
    for wrong, code, said in (
        ({"close": ""}, "missing-option", "needs close"),
        ({"close": "n/a"}, "invalid-row", "lacks"),
        ({"kurs": "1"}, "invalid-option", "not a column"),
    ):
        with raises_problem(Refused, code, saying=said):
            read_cells(KINDS["prices"], cells | wrong)
