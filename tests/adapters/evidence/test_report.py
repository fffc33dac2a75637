"""The report, as a reader's program sees it."""

import shutil
import subprocess

import pytest

from support.evidence import eventful, files_of, forged, keys, payloads, table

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
    desk.communication(party="Фонд &amp; Co", text='=1 <img src="a.png"/> 指数 \u0627')
    text = report_text(desk, tmp_path)
    for written in (
        "<font size=90>Ταμείο</font> $x$",
        "Фонд &amp; Co",
        ' =1 <img src="a.png"/> 指数 [U+0627]',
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


def test_it_names_the_administrator_in_any_script_and_leaves_the_csv_guard_out(desk, tmp_path):
    desk.index()
    desk.settings(administrator="株式会社テスト指数")
    desk.closes(**{"=A": [10, 11], "模拟证券": [10, 11]})
    desk.published()
    text = report_text(desk, tmp_path)

    assert "Administrator 株式会社テスト指数" in text
    assert " =A 50.00%" in text and "模拟证券 50.00%" in text and "[U+" not in text


def test_a_reviews_notice_is_not_called_suspicious(desk, tmp_path):
    desk.index('[selection]\nkind = "top"\nby = "fact"\nfield = "score"\ncount = 1')
    desk.feed("facts", "date,instrument,field,value\n2024-01-01,A,score,5")
    desk.closes(A=[10, 14, 14], B=[10, 10, 10])
    desk.published()
    text = report_text(desk, tmp_path)

    assert "flagged as suspicious 1 " in text and "cause for a notice 1 " in text
    kinds = table(files_of(tmp_path / "pack.zip"), "warnings", "date", "kind")
    assert kinds == [["2024-01-01", "notice"], ["2024-01-02", "suspicious"]]


def test_it_says_what_is_withheld_and_taken_on_trust(desk, tmp_path):
    text = report_text(eventful(desk), tmp_path, last="2024-01-03", disclose="period")

    assert "Complaints and communications 3" in text and "taken on trust" in text
    assert "withholds all complaints" in items(text)["g"] and "A fund" not in text


def test_a_record_that_differs_is_never_nothing_to_report(desk, tmp_path):
    desk.index()
    desk.closes(A=[10], B=[10])
    desk.published()

    def reweigh(events):
        payloads(events, "review.completed")[0]["targets"] = [["A", "0.9"], ["B", "0.1"]]

    with forged(desk, reweigh) as forgery:
        text = report_text(forgery, tmp_path)

    assert "Judgement and discretion The replay differs" in text
    assert "Nothing to report" not in items(text)["c"] + items(text)["e"]
