"""Where a layout is in doubt, one message says so, and the options that it names work. All figures are made up."""

from random import Random

import pytest

from indexledger.domain.errors import Refused
from indexledger.domain.problems import Option, Placeholder
from support.desk import weekdays
from support.input_files import fault, lines, problems, proposals, read
from support.problems import raises_problem

DAYS = weekdays("2024-01-15", 30)


def trading(seed, count=30):
    """Each day's open, high, low, close and volume."""
    random, close, days = Random(seed), 100.0, []
    for _ in range(count):
        opened = round(close * random.gauss(1, 0.002), 2)
        close = round(opened * random.gauss(1.002, 0.015), 2)
        high, low = max(opened, close) + random.randint(0, 60) / 100, min(opened, close) - random.randint(1, 60) / 100
        days.append((opened, round(high, 2), round(low, 2), close, random.randint(10**4, 10**6)))
    return days


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, (day, *row))) for day, row in zip(DAYS, rows, strict=False))])


def as_guessed(kind, file):
    """The options that a file's refusal proposes, as keywords."""
    proposed = [option for problem in problems(kind, file) for option in problem.options]
    guess = {"columns": {}, "where": {}}
    for option in proposed:
        if option.name in guess:
            guess[option.name] |= {key: text for key, text in option.value.items() if isinstance(text, str)}
    if Option("instrument", Placeholder("NAME")) in proposed:
        guess["instrument"] = "X"
    return guess


@pytest.mark.parametrize("count", [1, 4, 30])
@pytest.mark.parametrize(
    "header", ["Data,Otwarcie,Najwyższy,Najniższy,Zamknięcie,Wolumen", "日付,始値,高値,安値,終値,出来高"]
)
def test_one_instruments_day_is_known_by_its_figures(header, count):
    for seed in range(20):
        days = trading(seed, count)
        file = table(header, days)
        (problem,) = problems("prices", file)

        assert (problem.code, problem.place.line) == ("layout-unclear", 1)
        assert "\n" not in problem and header.split(",")[2] in problem
        assert [float(row.split()[2]) for row in lines("prices", file, **as_guessed("prices", file))] == [
            d[3] for d in days
        ]


def test_one_instruments_day_is_known_in_a_market_that_treads_water():
    days = [(100, 102, 98, 99 + n % 3) for n in range(12)]

    with raises_problem(Refused, "layout-unclear", line="1", saying="open, high, low and close"):
        read("prices", table("Data,Apertura,Massimo,Minimo,Chiusura", days))


def test_the_close_is_told_from_the_open_in_any_order():
    days = trading(1)
    file = table("日期,收盘,最高,最低,开盘", [(c, h, low, o) for o, h, low, c, _ in days])

    assert as_guessed("prices", file)["columns"] == {"close": "收盘"}


@pytest.mark.slow
@pytest.mark.parametrize("names", ["A,B,C,D", "Alpha,Beta,Gamma,Delta"])
def test_four_instruments_are_not_taken_for_one(names):
    for seed in range(150):
        closes = zip(*([day[3] for day in trading(4 * seed + n)] for n in range(4)), strict=True)

        assert len(lines("prices", table(f"date,{names}", closes))) == 120, seed


def test_field_says_that_each_column_is_a_series_after_all():
    assert len(lines("prices", table("date,a,b,c,d", [day[:4] for day in trading(1)]), field="close")) == 120


def test_a_close_beside_a_volume_is_not_two_instruments():
    file = table("Fecha,Cierre,Títulos", [day[3:] for day in trading(2)])
    with raises_problem(Refused, "layout-unclear", line="1", saying="'Títulos' jumps like a volume"):
        read("prices", file)

    assert (
        "If it is `volume`, pass --column 'volume=Títulos'"
        in read("prices", file, **as_guessed("prices", file)).warnings[-1]
    )


@pytest.mark.parametrize("codes", [("AAA", "BBB"), (10107, 14593)])
def test_a_long_table_with_unknown_headers_gets_one_message(codes):
    rows = [f"{code},{day},{10 + n + m}.5,0.01" for n, code in enumerate(codes) for m, day in enumerate(DAYS[:4])]
    file = "\n".join(["KEY,date,P_END,R1", *rows])
    (problem,) = problems("prices", file)

    assert (problem.code, problem.place.line) == ("layout-unclear", 1)
    assert problem.endswith("--column instrument=KEY --column close=P_END")
    assert lines("prices", file, **as_guessed("prices", file))[0] == f"2024-01-15 {codes[0]} 10.5"


def test_the_headers_of_crsp_and_compustat_are_known():
    assert lines("prices", "PERMNO,date,PRC\n10001,20240115,12.5") == ["2024-01-15 10001 12.5"]
    file = read("prices", "gvkey,datadate,tic,prccd,cshtrd,curcdd\n001001,20240115,AAA,12.5,100,USD")

    assert [each.options[0].value for each in file.warnings] == [{"volume": "cshtrd"}, {"currency": "curcdd"}]


SERIES = "symbol,board,date,close\nA,EQ,2024-01-15,10\nA,BL,2024-01-15,11\nB,EQ,2024-01-15,20\nC,SM,-,30"


def test_a_key_in_several_series_names_the_option_that_picks_one():
    file = SERIES.replace(",-,", ",2024-01-15,")

    assert lines("prices", file, **as_guessed("prices", file)) == ["2024-01-15 A 10", "2024-01-15 B 20"]


def test_where_takes_any_value_of_a_column_and_every_column():
    assert lines("prices", SERIES, where={"Board": ["eq", "BL"], "instrument": "B"}) == ["2024-01-15 B 20"]
    with raises_problem(Refused, "file-empty", saying="It has: EQ, BL, SM"):
        read("prices", SERIES, where={"board": "XX"})
    assert fault("prices", SERIES, where={"bord": "EQ"}) == ("column-missing", 1, "bord")
    assert lines("prices", "date,kind,A\n2024-01-15,bid,1\n2024-01-15,last,2", where={"kind": "last"}) == [
        "2024-01-15 A 2"
    ]


def test_a_cube_of_rates_under_a_preamble():
    file = '"CubeId";"zimoma"\n"PublishingDate";"2024-03-01 14:30"\n\n"Date";"D0";"Value"\n'
    file += '"2024-01-15";"SARON";"1.69"\n"2024-01-15";"EG3M";"1.5"\n"2024-01-16";"SARON";"1.7"\n"2024-01-16";"EG3M";""'

    assert lines("rates", file, **as_guessed("rates", file))[0] == "2024-01-15 SARON 1.69"
    with raises_problem(Refused, "duplicate-key", line="6", field="rate_pct", saying="--where D0=SARON"):
        read("rates", file, instrument="SARON")


@pytest.mark.parametrize(
    ("kind", "file", "constants", "row"),
    [
        ("prices", "date,Some Fund\n2024-01-15,10", {"instrument": "F"}, "2024-01-15 F 10"),
        ("rates", "date,IR.M.X\n2024-01-15,3", {"name": "ON"}, "2024-01-15 ON 3"),
        ("fx", "date,DEXUSEU\n2024-01-15,1.1", {"base": "EUR", "quote": "USD"}, "2024-01-15 EUR USD 1.1"),
        ("settlements", "date,Front\n2024-01-15,7", {"contract": "H24"}, "2024-01-15 2024-03 7"),
    ],
)
def test_set_names_the_one_series_of_a_wide_table(kind, file, constants, row):
    assert lines(kind, file, constants=constants) == [row]
    assert proposals(kind, file.replace("\n", ",Other\n") + ",1", constants=constants) == {"constants", "instrument"}


@pytest.mark.parametrize(
    ("kind", "file", "said"),
    [
        ("prices", "date,ticker,close,TTL_QTY\n2024-01-15,A,1,5", "--column volume=TTL_QTY"),
        ("prices", "date,ticker,close,Quote Currency\n2024-01-15,A,1,USD", "--column 'currency=Quote Currency'"),
        ("prices", "date,ticker,close,Trade Status\n2024-01-15,A,1,X", "every row counts"),
        ("prices", "date,ticker,close,Dividends\n2024-01-15,A,1,0", "import the file as actions too"),
        ("prices", "Price,Close,Dividends\nTicker,A,A\nDate,,\n2024-01-15,1,0", "import the file as actions too"),
        ("actions", "ex_date,ticker,kind,amount,CA Status\n2024-01-15,A,dividend,1,X", "--column 'status=CA Status'"),
        ("instruments", "instrument,currency,exchange\nA,USD,NYSE\nB,USD,BATS", "unlike NYSE."),
        ("prices", "date,ticker,close\n2024-01-15,A,1\n2024-01-15,B,N/E", "skipped 1 row with no figure"),
        ("prices", "date,ticker,close\n2024-01-15,A,1\n-,B,-", "line 3: skipped a row with no date and no figure"),
        ("prices", "date,ticker,close\n4:00 PM,A,1\n2024-01-15,A,2", "line 2: skipped a live quote"),
        ("shares", "date,ticker,shares\n2024-01-15,A,1\n2024-01-15,B,", "skipped for want of a `shares`"),
    ],
)
def test_what_matters_is_not_dropped_in_silence(kind, file, said):
    assert said in " ".join(read(kind, file).warnings)


def test_a_row_with_a_figure_and_no_date_is_still_refused():
    assert fault("prices", "date,ticker,close\n2024-01-15,A,1\n-,B,2") == ("invalid-cell", 3, "date")
