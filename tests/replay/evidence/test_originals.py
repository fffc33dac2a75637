"""`verify --files` holds the events to the files that they came in."""

import pandas as pd
import pytest

from support.desk import text_file
from support.evidence import composite, eventful, faults, forged, payloads


def imported(desk):
    desk.index()
    desk.feed("instruments", "Ticker;Land\nA;DE\nB;DE", constants={"currency": "EUR"})
    desk.feed("prices", "Datum;Kurs\n01.01.2024;10,5\n02.01.2024;11", instrument="A")
    desk.import_("prices", pd.DataFrame({"date": ["2024-01-01", "2024-01-02"], "B": [20.25, 21.0]}))
    desk.import_("rates", pd.DataFrame({"date": ["2024-01-01"], "name": "CASH", "rate_pct": 0.1 + 0.2}), index="x")
    desk.actions(*({"ex_date": "2024-02-01", "instrument": name, "kind": "dividend", "amount": 1} for name in "AB"))
    desk.feed("prices", "date,instrument,close\n2024-01-02,B,22\n2024-01-03,B,23", replace=True, reason="Revised")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,9")
    desk.retract("fx.csv", reason="Wrong")
    desk.published(through="2024-01-02")
    desk.import_("ticks", text_file("time,instrument,price\n2024-01-03T10:00:00Z,A,12", "ticks.csv"))
    desk.correct("shares", text_file("date,instrument,shares\n2024-01-01,A,500"), reason="Missed")
    return desk


@pytest.mark.parametrize("story", [imported, eventful, composite])
def test_an_honest_ledger_agrees_with_its_files(desk, story):
    report = story(desk).verify(files=True)

    assert (report.status, report.warnings) == ("ok", [])
    assert report.summary[-1] == f"Held {len(desk.log(topic='file').rows)} imports to the original files."


def rows(events, kind):
    return next(each["rows"] for each in payloads(events, "inputs.recorded") if each["kind"] == kind)


FORGERIES = {
    "2024-01-03 B is recorded with close 24, and the file has 23": lambda events: payloads(events, "closes.recorded")[
        -1
    ]["close"].update(units=[24]),
    "2024-02-01 B dividend is in the file, and not recorded": lambda events: rows(events, "actions").pop(),
    "A is recorded with country CH": lambda events: rows(events, "instruments")[0].__setitem__(3, "CH"),
    "A is recorded with shares 900": lambda events: payloads(events, "correction.proposed")[0]["rows"][0].__setitem__(
        2, "900"
    ),
    "its rulebook is not that of the kept file": lambda events: events[0][1]["rulebook"]["notice"].update(
        trading_days=1
    ),
    "name another file than their import": lambda events: payloads(events, "closes.recorded")[0]["source"].update(
        name="other.csv"
    ),
    "no such tick of A": lambda events: payloads(events, "ticks.recorded")[0].update(gaps=[35_999_999_999]),
}


@pytest.mark.parametrize("said", FORGERIES)
def test_an_event_that_its_file_does_not_give_is_found(desk, said):
    with forged(imported(desk), FORGERIES[said]) as forgery:
        assert forgery.verify().status == "ok"
        assert said in faults(forgery.verify(files=True))


def test_of_the_first_releases_imports_it_is_a_note(desk):
    def as_the_first_release(events):
        del events[0][1]["edition"]
        for each in payloads(events, "file.imported"):
            del each["options"]
        rows(events, "actions")[1][3] = "2"

    desk.index()
    desk.feed("prices", "Datum;Kurs\n01.01.2024;10,5", instrument="A")
    desk.actions(*({"ex_date": "2024-02-01", "instrument": name, "kind": "dividend", "amount": 1} for name in "AB"))
    with forged(desk, as_the_first_release) as old:
        report = old.verify(files=True)

    assert (report.status, len(report.warnings)) == ("ok", 1)
    assert "B dividend is recorded with amount 2" in report.warnings[0]


def test_files_that_were_not_kept_are_counted(desk):
    desk.index()
    desk.settings(keep_files=False)
    desk.closes(A=[10])

    assert desk.verify(files=True).warnings == ["x: 1 file went unkept."]
