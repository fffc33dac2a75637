"""A week of closes and an audit, by the pages alone and behind a path prefix. The market is made up."""

import zipfile
from itertools import combinations

import openpyxl
from playwright.sync_api import expect

from support.browsing import COMMAND_OR_FLAG, as_upload, clipped, drawn, follow, press, visiting
from support.desk import Desk
from support.serving import tokens_for

INSTRUMENTS = "instrument,currency,exchange,name\nA,EUR,XETR,Alpha AG\nB,EUR,XPAR,Beta SA"


def kurse(day, **closes):
    """A vendor's file, with headers of its own."""
    rows = (f"{name};2024-{day};{close}" for name, close in closes.items())
    return as_upload("\n".join(["Papier;Tag;Fix", *rows]), f"kurse_{day}.csv")


def look(page):
    """At either width, nothing is cut off, and no way out is a command."""
    page.wait_for_load_state()
    assert not COMMAND_OR_FLAG.search(text := page.locator("main").inner_text()), text
    for width in (390, 1440):
        page.set_viewport_size({"width": width, "height": 900})
        for chart in page.locator("#chart").all():  # it is drawn again a moment later
            expect(chart.locator("svg").first).to_have_attribute("width", str(chart.evaluate("(it) => it.clientWidth")))
        assert clipped(page) == [], (page.url, width)


def says(page, words):
    expect(page.locator("main")).to_contain_text(words)
    look(page)


def drop(page, *files):
    with page.expect_navigation():  # its script must have run
        follow(page, "Daily work")
    with page.expect_navigation():
        page.get_by_label("Files", exact=True).set_input_files(files)


def close(page, *files, then):
    drop(page, *files)
    press(page, "Import")
    says(page, "new row")
    press(page, "Publish")
    says(page, then)


def give_reason(page, button):
    page.get_by_label("Reason").fill("Checked with the exchange")
    look(page)
    press(page, button)


def start(ops):
    follow(ops, "Create an index")
    for label, text in {"Id": "pair", "Start": "2024-06-25", "Currency": "EUR", "Calendar": "weekdays"}.items():
        ops.get_by_label(label, exact=True).fill(text)
    first = as_upload("date,A,B\n2024-06-25,100,50\n2024-06-26,110,50", "prices.csv")
    ops.get_by_label("Input files").set_input_files([first, as_upload(INSTRUMENTS, "instruments.csv")])
    press(ops, "Preview the levels")
    assert drawn(ops, "PR") == [100, 105]
    look(ops)
    press(ops, "Create")
    press(ops, "Import")
    press(ops, "See the levels first")
    says(ops, "PR 105.00")
    press(ops, "Publish")
    says(ops, "review of 2024-07")


def a_new_vendor_and_a_late_file(ops):
    drop(ops, kurse("06-27", A=120))
    says(ops, "The best guess is filled in")
    ops.get_by_label("Save as").fill("boerse")
    press(ops, "Read it again")
    says(ops, "1 row of prices")
    press(ops, "Import")
    press(ops, "Publish")
    says(ops, "No close of 2024-06-27 has come from XPAR")
    follow(ops, "Import prices")
    close(ops, kurse("06-27", B=50), then="PR 110.00")


def a_wrong_file_and_a_wrong_figure(ops):
    close(ops, kurse("06-28", A=12000, B=5000), then="moves 100-fold")
    follow(ops, "Retract")
    give_reason(ops, "Retract")
    close(ops, kurse("06-28", A=1200, B=50), then="moves 10-fold")
    follow(ops, "Correct the figure")
    expect(ops.get_by_label("Instrument")).to_have_value("A")
    ops.get_by_label("Close", exact=True).fill("120")
    give_reason(ops, "Replace it")
    follow(ops, "Back to the daily work")
    press(ops, "Publish")
    says(ops, "PR 110.00")


def a_split_on_the_day_of_the_rebalance(ops):
    close(ops, kurse("07-01", A=60, B=50), then="Is a split missing?")
    close(ops, as_upload("date,ticker,split\n2024-07-01,A,2:1", "actions.csv"), then="PR 110.00")


def a_true_large_move(ops, approver):
    """From equal weights again, so B's half of 110 doubles."""
    close(ops, kurse("07-02", A=60, B=100), then="Confirm (an approver can)")
    follow(approver, "Daily work")
    follow(approver, "Confirm")
    expect(approver.get_by_label("Effective")).to_have_value("2024-07-02")
    give_reason(approver, "Record the decision")
    says(approver, "Back to the daily work")
    press(ops, "Publish")
    says(ops, "PR 165.00")


def a_correction(ops, approver):
    drop(ops, kurse("06-26", A=112))
    press(ops, "Import")
    says(ops, "but 110 is recorded")
    give_reason(ops, "Propose as a correction")
    says(ops, "Open C1")
    follow(approver, "Indices")
    follow(approver, "See the impact")
    says(approver, "106.00")
    press(approver, "Approve")
    says(approver, "Approved")


def downloaded(page, name):
    with page.expect_download() as file:
        follow(page, name)
    return file.value.path()


def the_evening(ops):
    follow(ops, "Indices")
    follow(ops, "pair")
    follow(ops, "Evening’s files")
    press(ops, "Make the evening’s files")
    says(ops, "pair_2024-07-02_levels.csv")
    assert downloaded(ops, "Download").read_text().startswith("date,index")
    follow(ops, "Complaints")
    follow(ops, "Record one")
    ops.get_by_label("Party").fill("A licensee")
    ops.get_by_label("What was said or done").fill("The level of 26 June seems low")
    press(ops, "Record")
    follow(ops, "Complaints")
    says(ops, "seems low")


def an_audit(page):
    follow(page, "pair")
    drawn(page, "Official")
    look(page)
    follow(page, "Levels")
    expect(page.locator("tr.corrected")).to_contain_text(["2024-06-26"])
    look(page)
    assert "2024-06-26,106.00,6.0000,105.00,true" in downloaded(page, "Levels as CSV").read_text()
    page.locator("tr.corrected").get_by_role("link").click()
    expect(page.locator("tr.corrected")).to_contain_text(["Alpha AG"])
    look(page)
    tabs = {"Composition": "66.67%", "Reviews": "2024-07-01", "Notices": "Notice of", "Statistics": "since the start"}
    for tab, words in tabs.items():
        follow(page, tab)
        says(page, words)
    assert downloaded(page, "Download the factsheet").read_bytes().startswith(b"%PDF")
    follow(page, "Compare")
    says(page, "Levels that differ: 1 of 6")
    page.get_by_label("Their file").set_input_files(as_upload("date,level\n2024-06-25,100\n2024-06-26,105"))
    page.get_by_label("Its series").select_option("PR")
    press(page, "Reconcile")
    says(page, "2024-06-26")
    with page.expect_download() as file:
        page.get_by_role("link", name="as Excel").first.click()
    assert openpyxl.load_workbook(file.value.path().open("rb")).active.max_row > 1
    follow(page, "Record pack")
    with page.expect_download() as pack:
        press(page, "Download the pack")
    assert zipfile.is_zipfile(pack.value.path())
    for link, words in {"Inputs": "Corrected", "Event log": "correction.approved", "Corrections": "confirm"}.items():
        follow(page, link)
        says(page, words)
    follow(page, "Verification")
    press(page, "Verify now")
    says(page, "Everything matches")
    page.get_by_text("Check a record pack").click()
    page.get_by_label("Record pack").set_input_files(pack.value.path())
    press(page, "Check the pack")
    says(page, "Everything matches")


def test_a_week_of_closes_and_an_audit(chromium, tmp_path):
    with Desk(tmp_path / "new.db") as desk:
        tokens = tokens_for(desk)
    with visiting(chromium, tmp_path / "new.db", tmp_path, "--prefix", "/ledger") as log_in:
        ops, approver = log_in(tokens["operator"]), log_in(tokens["approver"])
        start(ops)
        a_new_vendor_and_a_late_file(ops)
        a_wrong_file_and_a_wrong_figure(ops)
        a_split_on_the_day_of_the_rebalance(ops)
        a_true_large_move(ops, approver)
        a_correction(ops, approver)
        the_evening(ops)
        an_audit(log_in(tokens["auditor"]))
    with Desk(tmp_path / "new.db") as desk:
        assert desk.series(index="pair") == ["100.00", "106.00", "110.00", "110.00", "110.00", "165.00"]
        assert desk.verify(files=True).warnings == []


def test_the_labels_of_corrections_do_not_overprint(chromium, ledger, tokens, tmp_path):
    with Desk(ledger) as desk:
        desk.closes("2024-01-05", A=[13] * 200, B=[20 + n % 2 for n in range(200)])
        desk.published()
        for day in ("01-08", "01-09", "01-10", "06-03"):
            desk.correct("prices", row={"date": f"2024-{day}", "instrument": "A", "close": 14}, reason="Wrong")
    with visiting(chromium, ledger, tmp_path) as log_in:
        drawn(page := log_in(tokens["auditor"], "/indices/x"), "Official")
        labels = page.locator(".annotation-text").filter(has_text="C").all()
        boxes = [each.bounding_box() for each in labels if each.text_content().startswith("C")]

        assert [each.text_content() for each in labels][-2:] == ["C1 +3", "C5"]
        assert all(a["x"] + a["width"] < b["x"] for a, b in combinations(boxes, 2))
