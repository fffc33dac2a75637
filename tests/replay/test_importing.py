import pytest

from indexledger import Refused
from indexledger.domain.problems import REASON, Remedy
from support.desk import rulebook, text_file
from support.problems import raises_problem

FIXED = '[universe]\nmembers = ["A", "B"]'


def head(desk):
    return desk.log(newest_first=True, limit=1).rows[0][0]


def instruments_in(desk, index):
    return sorted({row[1] for row in desk.inputs("prices", index=index).rows})


def test_importing_the_same_rows_again_changes_nothing(desk):
    desk.index()
    desk.closes(A=[100, 101], B=[50, None])
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,1.10")
    desk.published()
    before = head(desk)

    desk.closes(A=["100.00", "101.0"])
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,1.1")

    assert head(desk) == before


def test_another_value_is_refused_with_its_line_and_the_way_out(desk):
    desk.index()
    desk.closes(A=[100, 101])
    before = head(desk)

    with pytest.raises(Refused) as refusal:
        desk.closes(B=[1, 2], A=[100, "101.5", 102])

    assert refusal.value.problems == (
        "prices.csv, line 5: 2024-01-02 A has close 101.5, but 101 is recorded (prices.csv, "
        f"position {before - 1} in x).",
        'If nothing published rests on it: indexledger import prices prices.csv --decimal . --replace --reason "..."',
        'To change it: indexledger correct prices prices.csv --decimal . --reason "..."',
    )
    assert head(desk) == before


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,1.1", "date,base,quote,rate\n2024-01-01,EUR,USD,1.2"),
        ("instruments", "instrument,currency\nA,EUR", "instrument,currency\nA,CHF"),
        (
            "actions",
            "ex_date,instrument,kind,price\n2024-01-02,A,takeover,",
            "ex_date,instrument,kind,price\n2024-01-02,A,takeover,9",
        ),
    ],
)
def test_every_kind_refuses_a_contradiction(desk, kind, first, second):
    desk.index()
    desk.feed(kind, first)

    with raises_problem(Refused, "row-conflict", line="2", remedies=["import", "correct"], saying=f"correct {kind}"):
        desk.feed(kind, second)


def test_a_later_file_may_fill_blanks_even_on_published_days(desk):
    desk.index()
    desk.closes(A=[100, 101])
    desk.published()

    desk.feed("prices", "date,instrument,close,volume\n2024-01-01,A,100,500")

    assert [row[2:4] for row in desk.inputs("prices").rows] == [[100, 500], [101, None]]
    desk.verified()


def test_a_late_input_that_would_change_a_level_is_refused(desk):
    desk.index()
    desk.closes(A=[100, None, 100], B=[50, 50, 50])
    desk.published()

    with raises_problem(Refused, "late-input", remedies=["correct"], saying="published level of 2024-01-02"):
        desk.closes("2024-01-02", A=[104])


def test_a_late_input_that_would_only_change_holdings_is_refused_too(desk):
    desk.index()
    desk.closes(A=[100, 100])
    desk.published()

    with raises_problem(Refused, "late-input", saying="published holdings of 2024-01-02"):
        desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": "0.0001"})


def test_a_late_description_that_changes_the_currency_is_refused(desk):
    desk.index()
    desk.closes(A=[100, 100])
    desk.published()

    with raises_problem(Refused, "late-input", saying="No FX rate links CHF"):
        desk.feed("instruments", "instrument,currency\nA,CHF")


def test_a_harmless_late_input_is_taken_and_publication_goes_on(desk):
    desk.index()
    desk.closes(A=[100] * 50)
    desk.published(through="2024-03-05")

    desk.closes("2024-01-10", NEWCOMER=[7, 8])
    desk.published()

    assert desk.series() == ["100.00"] * 50
    desk.verified()


def test_each_index_takes_the_instruments_that_it_knows(desk):
    desk.index(FIXED, name="fixed")
    desk.index(name="open")
    desk.index(name="described")
    desk.feed("instruments", "instrument,currency\nC,EUR", index="described")
    desk.actions({"ex_date": "2024-06-03", "instrument": "B", "kind": "spin_off", "new": 1, "old": 1, "other": "D"})

    desk.closes(A=[1], B=[1], C=[1], D=[1], E=[1])

    assert instruments_in(desk, "fixed") == ["A", "B", "D"]
    assert instruments_in(desk, "open") == ["A", "B", "C", "D", "E"]
    assert instruments_in(desk, "described") == ["C"]


def test_rows_that_no_index_took_are_reported(desk):
    desk.index(FIXED)

    assert "no index took 2 rows, of Z" in desk.closes(A=[1], Z=[1, 2]).warnings[0]


def test_a_file_that_one_index_refuses_reaches_none(desk):
    desk.index(FIXED, name="first")
    desk.index(FIXED, name="second")
    desk.feed("prices", "date,instrument,close\n2024-01-01,A,5", index="second")

    with pytest.raises(Refused):
        desk.closes(A=[6], B=[7])

    assert instruments_in(desk, "first") == []


def test_an_instrument_is_matched_by_its_isin_or_ric(desk):
    desk.index()
    desk.feed("instruments", "instrument,currency,isin,ric\nHEIA,EUR,NL0000009165,HEIN.AS")

    desk.closes(**{"NL0000009165": [80, None], "HEIN.AS": [None, 84]})

    assert [row[1:3] for row in desk.inputs("prices").rows] == [["HEIA", 80], ["HEIA", 84]]
    with raises_problem(Refused, "row-given-twice", day="2024-01-03"):
        desk.closes("2024-01-03", **{"NL0000009165": [80], "HEIN.AS": [81]})


def test_settlements_must_name_their_index_when_two_futures_could_take_them(desk):
    for chain in ("FSMI", "FDAX"):
        desk.index(
            f'[method]\nkind = "rolling-future"\nchain = "{chain}"',
            name=chain,
            series='[{ name = "ER", returns = "excess" }]',
        )

    with raises_problem(Refused, "index-unclear"):
        desk.feed("settlements", "date,contract,settlement\n2024-01-01,2024-03,100")


def test_a_dry_run_shows_how_the_file_was_read_and_writes_nothing(desk):
    desk.index()
    before = head(desk)

    report = desk.feed("prices", "Datum;Schlusskurs\n31.01.2024;1.234,5", instrument="A", dry_run=True)

    assert report.tables["first rows of prices.csv"].rows == [("2024-01-31", "A", "1234.5", None, None)]
    assert report.tables["reading"].rows
    assert head(desk) == before


def test_a_corrected_row_may_be_imported_again_as_it_was_or_as_it_is(desk):
    desk.index()
    desk.closes(A=[100, 110])
    desk.fix("prices", "date,instrument,close\n2024-01-02,A,101")

    desk.closes(A=[100, 110, 102])
    desk.closes(A=[100, 101])

    assert [row[2] for row in desk.inputs("prices").rows] == [100, 101, 102]
    with raises_problem(Refused, "row-corrected", saying=r"101 is recorded \(C1, correction.csv"):
        desk.closes(A=[100, 105])


def test_an_input_for_one_index_of_a_family_of_tiers_is_warned_about(desk):
    desk.create("smi-family", start="2024-01-03")
    facts = "date,instrument,field,value\n2024-01-03,A,spi_member,false"

    assert "same list as smim and smi-expanded" in desk.feed("facts", facts, index="smi").warnings[-1]
    assert desk.feed("facts", facts).warnings == []


def test_a_last_action_with_a_word_for_its_date_is_not_dropped_in_silence(desk):
    desk.index()

    report = desk.feed("actions", "ex_date,instrument,kind\n2024-01-02,A,delisting\nopen,B,takeover")

    assert "line 3: 'open' was taken for a footer" in report.warnings[0].replace('"', "'")


def test_a_run_gives_each_index_of_a_family_the_rows_that_it_knows(desk):
    family = rulebook('[[index]]\nname = "x"\n[[index]]\nname = "y"\n[[index]]\nname = "z"\nuniverse.members = ["B"]')
    prices = text_file("date,instrument,close\n2024-01-01,A,100\n2024-01-01,B,50\n2024-01-02,A,55\n2024-01-02,B,50")
    split = text_file("ex_date,instrument,kind,new,old\n2024-01-02,A,split,2,1")

    desk.run(family, prices, split)

    assert [instruments_in(desk, name) for name in "xyz"] == [["A", "B"], ["A", "B"], ["B"]]
    assert [desk.series(index=name)[1] for name in "xyz"] == ["105.00", "105.00", "100.00"]
    desk.verified()


def test_the_remedy_for_a_conflict_has_the_file_its_options_and_the_index_as_data(desk):
    desk.index()
    desk.feed("rates", "date,name,rate_pct\n2024-01-02,ESTR,3.9", index="x")
    with raises_problem(Refused, "row-conflict", line="2", day="2024-01-02", instrument="ESTR") as raised:
        desk.feed("rates", "date,name,Satz\n2024-01-02,ESTR,3.8", index="x", decimal=".", columns={"rate_pct": "Satz"})
    (remedy,) = raised.value.problems[-1].remedies
    assert remedy == Remedy(
        "correct", kind="rates", data="rates.csv", decimal=".", columns={"rate_pct": "Satz"}, index="x", reason=REASON
    )
