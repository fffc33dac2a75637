"""Chromium, driven through the pages of the real command."""

import os
import zipfile

import pytest
from playwright.sync_api import expect

from support.browsing import attach, drawn, follow, press, visiting
from support.desk import Desk, text_file
from support.serving import NEXT_DAY, RIGHT_CLOSE

MARKUP = "<img src=x id=planted></script><b id=planted>\"'&"


@pytest.fixture
def logged_in(chromium, ledger, original, tokens, tmp_path):
    """Opens a page with a role."""
    with visiting(chromium, ledger, tmp_path, "--key", os.fspath(original[0] / "key")) as log_in:
        yield lambda role, path="/": log_in(tokens.get(role, role), path)


def test_the_operator_imports_publishes_and_proposes_a_correction(logged_in, desk):
    page = logged_in("operator")
    follow(page, "Daily work")
    attach(page, NEXT_DAY)
    press(page, "Import")
    expect(page.get_by_role("status").first).to_be_visible()
    press(page, "Publish")
    expect(page.get_by_role("status").first).to_contain_text("ublished")
    follow(page, "Indices")
    expect(page.get_by_role("row", name="x")).to_contain_text(["Index", "120.00"])

    follow(page, "Corrections")
    follow(page, "Propose a correction")
    attach(page, "date,instrument,close\n2024-01-05,B,22\n")
    page.get_by_label("Reason").fill("The vendor revised it")
    with page.context.expect_page() as preview:
        press(page, "Preview the impact")
    assert drawn(preview.value, "Restated")[-1] == 125
    assert len(desk.corrections().rows) == 1
    press(page, "Propose")
    expect(page.get_by_role("heading", level=1)).to_have_text("Correction C2 Proposed")
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    assert desk.series()[-1] == "120.00"


def test_the_approver_sees_the_impact_approves_one_and_rejects_another(logged_in, desk):
    desk.correct("prices", text_file("date,instrument,close\n2024-01-04,B,21"), reason="A rumour")
    page = logged_in("approver")
    page.get_by_role("listitem").filter(has_text="C1").get_by_role("link").click()
    assert (drawn(page, "As published"), drawn(page, "Restated")) == ([100, 105, 110, 115], [100, 105, 105, 115])
    press(page, "Approve")
    expect(page.get_by_role("heading", level=1)).to_have_text("Correction C1 Approved")

    page.goto("/corrections/C2")
    press(page, "Reject")
    expect(page.get_by_role("alert")).to_contain_text("reason")
    page.get_by_label("Reason").fill("The close was right")
    press(page, "Reject")
    expect(page.get_by_role("heading", level=1)).to_have_text("Correction C2 Rejected")
    assert desk.series() == ["100.00", "105.00", "105.00", "115.00"]
    assert [row["settled_by"] for row in desk.corrections().records()] == ["oversight"] * 2


def test_the_auditor_traces_a_level_to_its_file_verifies_and_takes_a_pack(logged_in, desk, original):
    desk.approve("C1", actor="oversight")
    page = logged_in("auditor", "/indices/x")
    assert (drawn(page, "Official")[2], drawn(page, "First published")[2]) == (105, 110)
    with page.expect_navigation():
        page.get_by_label("never-restate").check()
    assert drawn(page, "never-restate")[2] == 110
    with page.expect_navigation():
        page.get_by_role("slider").press("Home")
    assert drawn(page, "Official")[2] == 110
    follow(page, "Back to the present")

    drawn(page, "Official")
    plot = page.locator("#chart .nsewdrag").first.bounding_box()
    # The axis spans four days, from noon before the first; the third lies five eighths along it.
    page.mouse.move(x := plot["x"] + plot["width"] * 5 / 8, y := plot["y"] + 30)
    expect(page.locator(".hoverlayer")).to_contain_text("2024-01-03")
    page.mouse.click(x, y)
    expect(page.get_by_label("Day")).to_have_value("2024-01-03")
    member = page.get_by_role("row").filter(has_text="right.csv").first
    with page.expect_download() as original_file:
        member.get_by_role("link", name="right.csv").click()
    assert original_file.value.path().read_text() == RIGHT_CLOSE
    member.get_by_role("link").first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("correction.proposed")

    follow(page, "Event log")
    page.get_by_label("Actor").fill("oversight")
    press(page, "Filter")
    expect(page.locator("tbody .strong")).to_have_text(["levels.published", "correction.approved"])
    follow(page, "Verification")
    press(page, "Verify now")
    expect(page.get_by_role("status")).to_contain_text("Everything matches")

    page.goto("/indices/x/pack")
    page.get_by_label("Requested by").fill("The authority")
    with page.expect_download() as pack:
        press(page, "Download the pack")
    assert zipfile.is_zipfile(pack.value.path())
    assert desk.verify_pack(pack.value.path(), public_key=original[0] / "key.pub").status == "ok"


def test_a_users_text_stays_text_and_no_page_is_wider_than_a_phone(logged_in, ledger, tmp_path):
    with Desk(ledger) as desk:
        desk.index(f"title = '''{MARKUP}'''", name="y")
        desk.feed("instruments", 'instrument,currency,name\nA,EUR,"' + MARKUP.replace('"', '""') + '"', index="y")
        desk.closes(A=[10, 11, 12, 13])
        desk.published()
        file = text_file("date,instrument,close\n2024-01-02,A,12", "<b id=planted>.csv")
        desk.correct("prices", file, reason=MARKUP, id="M", actor=MARKUP)
        last = len(desk.log().rows)
        token = desk.token_create(MARKUP, role="admin").tables["token"].rows[0][3]
    page = logged_in(token)
    page.set_viewport_size({"width": 375, "height": 700})
    tabs = [f"/indices/y{tab}" for tab in ("/explain", "/composition", "/reviews", "/pack", "")]
    for path in ("/", "/corrections", "/corrections/M", "/log", f"/log/{last}", *tabs):
        page.goto(path)
        assert MARKUP in page.locator("main").inner_text(), path
        assert page.locator("#planted").count() == 0, path
        assert page.locator("html").evaluate("(root) => root.scrollWidth") <= 375, path
    drawn(page, "Official")
    page.locator("#chart .subplot.xy3 .trace .point").first.hover(force=True)
    expect(page.locator(".hoverlayer")).to_contain_text(MARKUP)
