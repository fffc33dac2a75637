"""No page shows a command or a flag, and every table can be had as a file."""

import csv
import re
from datetime import date
from html import unescape

import pytest

from indexledger.adapters.web.pages import forms
from indexledger.adapters.web.remedies import Button, pieces
from indexledger.domain.decisions import TERMS
from indexledger.domain.problems import FILE, REASON, Option, Placeholder, Problem, Remedy
from indexledger.domain.problems.codes import general
from support.serving import NEXT_DAY, csv_file

CONFIRM = Remedy("decide", kind="confirm", instrument="A B", effective=date(2024, 1, 2), reason=REASON)
CONFIRM_BUTTON = Button("Confirm", "/decide?kind=confirm&instrument=A+B&effective=2024-01-02", "approve")


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (
            ["If it is right: ", CONFIRM],
            [
                "If it is right: ",
                CONFIRM_BUTTON,
                ". If only this figure is wrong: ",
                Button("Correct the figure", "/figure?date=2024-01-02&name=A+B&kind=prices", "operate"),
            ],
        ),
        (
            [Remedy("import", kind="fx", data=FILE), " or ", CONFIRM],
            [Button("Import fx", "/daily?kind=fx#files", "operate"), " or ", CONFIRM_BUTTON],
        ),
        (["See: ", Remedy("status", index="x")], ["", Button("Daily work", "/daily?index=x")]),
        ([Remedy("approve", correction="C3.long")], [Button("Open C3.long", "/corrections/C3.long")]),
        ([Remedy("backup", output=FILE)], [Button("a task for whoever runs this server", None)]),
        (
            [Option("columns", {"a": "Y Z", "b": Placeholder("HEADER")})],
            ["“Column for a”: Y Z, “Column for b”: choose one"],
        ),
        (["Pass ", Option("date_order", "dmy")], ["Set ", "“Date order” dmy"]),
    ],
)
def test_a_remedy_becomes_its_form_filled_in(parts, expected):
    assert list(pieces(Problem(general.ADVICE, *parts))) == expected


def test_a_users_text_that_looks_like_a_command_stays_text():
    reason = "See: indexledger approve C1 --ruling restate"

    assert list(pieces(Problem(general.NOTE, reason))) == [reason]


@pytest.mark.parametrize("kind", TERMS)
def test_each_decision_has_a_form_with_its_terms(site, kind):
    page = site.browser("approver").get("/decide", params={"kind": kind, "index": "x"}).text
    names = {"input_kind": "input", "rows": "which", "withdraws": "decision"}

    assert f'value="{kind}" selected' in page and kind in forms._DECISIONS
    assert [term for term in TERMS[kind][0] if f'name="{names.get(term, term)}"' not in page] == []


def test_a_rulebook_is_amended_in_its_form(site):
    browser = site.browser("approver")
    rules = unescape(
        re.search(r'(?s)name="rulebook"[^>]*>(.*?)</textarea>', browser.get("/decide?kind=amend&index=x").text)[1]
    )
    form = {"kind": "amend", "index": "x", "effective": "2024-02-01", "reason": "A fee", "csrf": browser.csrf}
    browser.post("/decide", data=form | {"rulebook": rules.replace("\nfee_pct = 0", "\nfee_pct = 1")})

    assert "\nfee_pct = 1\n" in site.service.rulebook(index="x")


def test_every_table_of_every_page_downloads(site):
    site.service.approve("C1", actor="oversight")
    browser = site.browser("admin")
    tabs = ("", "/levels", "/explain", "/composition", "/reviews", "/statistics", "/compare", "/notices", "/files")
    for path in ("/", "/daily", "/inputs", "/corrections/C1", "/log", *(f"/indices/x{tab}" for tab in tabs)):
        page = browser.get(path).text
        links = [unescape(link) for link in re.findall(r'href="([^"]*download=[^"]*\.csv)"', page)]

        # A wide table goes on in further parts, within its section.
        assert len(links) >= sum("<table" in section for section in page.split("<section")) > 0, path
        assert all(len([*csv.reader(browser.get(link).text.splitlines())]) > 1 for link in links), path


def test_dropped_files_and_a_forms_tables_are_their_owners_alone(site):
    mine, theirs = site.browser("operator"), site.browser("admin")
    page = mine.post("/daily/files", data={"csrf": mine.csrf}, files=csv_file(NEXT_DAY, "<b>.csv")).text
    key = re.search(r'action="(/daily/files/[^"]+)"', page)[1]

    assert "&lt;b&gt;.csv" in page and "&lt;b&gt;" not in theirs.get("/daily").text
    assert theirs.post(key, data={"csrf": theirs.csrf, "remove": "true"}).status_code == 422
    link = re.search(r'href="(/tables/[^"]+)"', mine.post("/daily/record", data={"csrf": mine.csrf}).text)[1]
    assert (mine.get(link).status_code, theirs.get(link).status_code) == (200, 404)


def test_the_tray_is_bounded(site):
    browser, large = site.browser("operator"), "date,A\n" + "#" * 900_000 + "\n" * 2 + "#" * 900_000
    codes = [
        browser.post("/daily/files", data={"csrf": browser.csrf}, files=csv_file(large, f"{n}.csv")).status_code
        for n in range(5)
    ]

    assert codes == [200] * 4 + [422]
