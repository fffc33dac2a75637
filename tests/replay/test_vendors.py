"""A vendor's files, day after day."""

import pytest

from indexledger import Refused
from support.desk import text_file
from support.problems import assert_waits, raises_problem

KURSE = "Tag;Papier;Segment;Fix\n{0};A;EQ;{1}\n{0};A;BL;1"
HOW = {"columns": {"instrument": "Papier", "close": "Fix"}, "where": {"Segment": "EQ"}, "date_order": "dmy"}


def kurse(day, close, name=None):
    return text_file(KURSE.format(f"0{day}/01/2024", close), name or f"kurse_2024-01-0{day}.csv")


def test_saved_options_read_the_next_days_file_and_its_correction(desk):
    desk.index()
    assert "for kurse_*.csv" in desk.import_("prices", kurse(1, 10), save_as="boerse", **HOW).summary[-1]
    assert "options saved as boerse" in desk.import_("auto", kurse(2, 12)).summary[-1]
    desk.import_("prices", kurse(3, 13, "other.csv"), saved="boerse")
    desk.published()
    desk.correct("prices", kurse(2, 11), reason="Wrong")
    desk.approve("C1", actor="oversight")

    assert desk.series() == ["100.00", "110.00", "130.00"]
    assert "--where Segment=EQ" in desk.settings().rows[-1][1]
    desk.settings(forget_reading="boerse")
    assert desk.verify(files=True).status == "ok"
    with raises_problem(Refused, "layout-unclear", line="1", saying="in doubt"):
        desk.import_("prices", kurse(4, 14))


def test_nothing_is_saved_by_a_dry_run_or_a_refusal_and_two_that_fit_need_a_choice(desk):
    desk.index()
    desk.import_("prices", kurse(1, 10), save_as="one", dry_run=True, **HOW)
    with raises_problem(Refused, "invalid-option", saying="does not fit"):
        desk.import_("prices", kurse(1, 10), save_as="one", pattern="*.xlsx", **HOW)
    assert len(desk.settings().rows) == 3
    for name in ("one", "two"):
        desk.import_("prices", kurse(1, 10), save_as=name, saved="none", **HOW)
    with raises_problem(Refused, "missing-option", saying="fits the saved options one and two"):
        desk.import_("prices", kurse(2, 11))


def test_a_date_that_was_set_is_not_saved(desk):
    desk.index()
    desk.import_("prices", text_file("ticker,close\nA,1", "p1.csv"), constants={"date": "2024-01-01"}, save_as="p")
    with raises_problem(Refused, "column-missing", line="1", field="date"):
        desk.import_("prices", text_file("ticker,close\nA,2", "p2.csv"))


def test_a_folder_of_mixed_kinds_is_one_transaction(cli, tmp_path):
    cli("create equal-weight --id x --start 2024-01-01 --currency EUR --calendar weekdays")
    (folder := tmp_path / "day").mkdir()
    (folder / "prices.json").write_text('[{"date": "2024-01-01", "ticker": "A", "close": 10, "board": "EQ"}]')
    (folder / "about.json").write_text('{"vendor": "Some"}')
    (folder / "dividends.csv").write_text("date,ticker,dividend\n2024-01-02,A,lots")

    assert cli("import day").status == 2
    assert cli("inputs prices --format csv").rows == []
    (folder / "dividends.csv").write_text("date,ticker,dividend\n2024-01-02,A,1")
    assert cli("import day --where bord=EQ").status == 2
    assert {row["kind"] for row in cli("import day --where board=EQ --format csv").rows} == {"prices", "actions"}


@pytest.mark.parametrize("sunday", ["2024-01-07T15:00:00Z", "1704639600"])
def test_midnights_in_tokyo_are_refused_where_the_calendar_shows_it(desk, sunday):
    desk.index()
    with raises_problem(Refused, "days-shifted", saying="Sunday, 2024-01-07 has a figure"):
        desk.feed("prices", f"date,A\n{sunday},10")
    desk.feed("prices", f"date,A\n{sunday},10", zone="Asia/Tokyo")

    assert str(desk.inputs("prices").rows[0][0]) == "2024-01-08"
    assert "pass --zone" in desk.feed("prices", "date,A\n2024-01-09T15:00:00Z,10").warnings[0]
    assert desk.feed("prices", "date,A\n2024-01-12T14:30:00Z,10").warnings == []


@pytest.mark.parametrize(
    ("screen", "exchange", "waits"), [("XNYS", "NASDAQ", True), ("XNYS", "BATS", False), ("MAIN", "SECOND", False)]
)
def test_a_screen_waits_for_an_exchange_that_is_no_mic(desk, screen, exchange, waits):
    desk.index(f'[universe]\nexchanges = ["{screen}"]', start="2024-01-02")
    desk.feed("instruments", f"instrument,currency,exchange\nA,EUR,{screen}\nB,EUR,{exchange}")
    desk.closes("2024-01-02", A=[10], B=[20])
    if waits:
        assert_waits(
            desk.publish(),
            "guess",
            day="2024-01-02",
            instrument="B",
            saying="the exchange of B, and NASDAQ is not a MIC",
        )
        desk.feed("instruments", "instrument,currency,exchange\nB,EUR,XNYS", replace=True, reason="Its MIC")
    desk.published()

    assert [*desk.held("2024-01-02")] == ["A", "B"][: 1 + waits]
