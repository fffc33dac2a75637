"""No page shows a command or a flag, and every table can be had as a file."""

import ast
import csv
import re
from html import unescape
from pathlib import Path

import pytest

from indexledger.adapters.web.pages import forms
from indexledger.adapters.web.remedies import Remedy, pieces
from indexledger.domain.decisions import TERMS
from support.browsing import COMMAND_OR_FLAG
from support.serving import NEXT_DAY, csv_file

ROOT = Path(__file__).parents[3]
# What stands for a value in a message, by the words before it.
VALUES = {"import ": "prices", "correct ": "prices", "decide ": "confirm", "explain x ": "2024-01-02"}
VALUES["composition x "] = "2024-01-02"


def messages():
    folders = (
        "domain",
        "projections",
        "replay",
        "adapters/files",
        "adapters/api",
        "adapters/store",
        "adapters/rulebooks",
    )
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        inner = {id(part) for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
        inner |= {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in (node for node in nodes if id(node) not in inner):
            text = ""
            for part in node.values if isinstance(node, ast.JoinedStr) else [node]:
                if isinstance(part, ast.FormattedValue):
                    text += next((value for words, value in VALUES.items() if text.endswith(words)), "x")
                elif isinstance(part, ast.Constant) and isinstance(part.value, str):
                    text += part.value.replace("import {}", "import prices")
            if COMMAND_OR_FLAG.search(text):
                yield text


def test_every_message_of_the_product_loses_its_commands_and_flags():
    shown = ["".join(each for each in pieces(text) if isinstance(each, str)) for text in messages()]
    prose = re.compile(r"indexledger (does|has|knows)")

    assert len(shown) > 250
    assert [text for text in shown if COMMAND_OR_FLAG.search(prose.sub("", text))] == []


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (
            "It moves. If it is right: indexledger decide confirm --instrument 'A B' --effective 2024-01-02 "
            '--reason "..." Next one.',
            [
                "It moves. If it is right: ",
                Remedy("Confirm", "/decide?instrument=A+B&effective=2024-01-02&kind=confirm", "approve"),
                ". If only this figure is wrong: ",
                Remedy("Correct the figure", "/figure?date=2024-01-02&name=A+B&kind=prices", "operate"),
                " Next one.",
            ],
        ),
        (
            "Import it (indexledger import fx FILE), or not.",
            ["Import it (", Remedy("Import fx", "/daily?kind=fx#files", "operate"), "), or not."],
        ),
        ("See: indexledger status x has no close.", ["", Remedy("Daily work", "/daily"), " x has no close."]),
        ("Run: indexledger approve C3.long.", ["", Remedy("Open C3.long", "/corrections/C3.long"), "."]),
        ("Try --column a=X --column 'b=Y Z'.", ["Try “Column for a”: X, “Column for b”: Y Z."]),
        ("Pass --date-order dmy, for A--b.", ["Set “Date order” dmy, for A--b."]),
    ],
)
def test_a_command_becomes_its_form_filled_in(message, expected):
    assert list(pieces(message)) == expected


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
