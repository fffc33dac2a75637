"""The report, as a reader's program sees it."""

import shutil
import subprocess

import pytest

from support.evidence import eventful, files_of, keys

pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler-utils) is not installed")


def report_text(desk, tmp_path, **options):
    desk.pack("x", output=tmp_path / "pack.zip", **options)
    pdf = files_of(tmp_path / "pack.zip")["report.pdf"]
    done = subprocess.run(["pdftotext", "-raw", "-enc", "UTF-8", "-", "-"], input=pdf, capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())


def items(text):
    return {part[0]: part for part in text.split("Article 8(1)(")[1:]}


def test_each_item_of_article_8_is_answered(desk, tmp_path):
    text = report_text(eventful(desk), tmp_path, requested_by="The authority", key=keys(desk, tmp_path)[0])
    said = {
        "a": "prices 12 2024-01-01 to 2024-01-08",
        "b": "every error is restated",
        "c": "The committee's view",
        "d": "close: 13",
        "e": "An outage",
        "f": "approved corrections",
        "g": "Attached: letter.PDF",
        "h": "Confirms 12",
    }
    assert {letter: words for letter, words in said.items() if words in items(text)[letter]} == said
    assert "Requested by The authority" in text and "unsigned" not in text and "Nothing to report" not in text


def test_it_says_where_there_is_nothing_to_report_and_that_it_is_unsigned(desk, tmp_path):
    desk.index()
    text = report_text(desk, tmp_path)
    assert [letter for letter, part in items(text).items() if "Nothing to report" in part] == list("acdegh")
    assert "This pack is unsigned" in text and "No level was published" in text


def test_what_users_wrote_stays_text(desk, tmp_path):
    desk.index('title = "<font size=90>Ταμείο</font> $x$"')
    desk.communication(party="Фонд &amp; Co", text='=1 <img src="a.png"/> 指')
    text = report_text(desk, tmp_path)
    for written in (
        "<font size=90>Ταμείο</font> $x$",
        "Фонд &amp; Co",
        ' =1 <img src="a.png"/> [U+6307]',
        "Unicode number",
    ):
        assert written in text


def test_long_texts_and_long_tables_are_cut_and_say_so(desk, tmp_path):
    desk.index()
    desk.complaint("received", party="指" * 10_000, text="line\n" * 2_000, actor="w" * 200)
    for number in range(61):
        desk.communication(
            party="The vendor", text=f"Call {number}.", date="2024-02-01" if number == 60 else "2024-01-01"
        )
    text = report_text(desk, tmp_path, first="2024-02-01", reason="\x07" * 10_000)
    assert "whole in tables/complaints.csv" in text
    assert "These are 60 of 61" in text and "Call 60." in text and "Call 59." not in text
