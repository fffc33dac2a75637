import json
import re
from html import unescape

import pytest

from support.desk import Desk
from support.serving import Site, csv_file, tokens_for

TABS = ["", "/explain", "/composition", "/reviews", "/pack"]


def chart_of(page):
    return json.loads(re.search(r'id="chart-data"[^>]*>(.*?)</script>', page.text)[1])


def test_the_chart_overlays_views_and_policies_and_marks_the_records(site, desk):
    site.service.approve("C1", actor="oversight")
    desk.actions({"ex_date": "2024-01-05", "instrument": "B", "kind": "split", "new": 2, "old": 1})
    desk.closes("2024-01-05", A=[13], B=[10])
    desk.published()
    chart = chart_of(site.client("auditor").get("/indices/x?show=first-published&show=never-restate"))
    assert {line["key"]: line["levels"][2] for line in chart["lines"]} == {
        "official": "105.00",
        "first-published": "110.00",
        "never-restate": "110.00",
    }
    assert {name: [mark["day"] for mark in marks] for name, marks in chart["marks"].items()} == {
        "Corrections": ["2024-01-03"],
        "Reviews": ["2024-01-01"],
        "Actions": ["2024-01-05"],
    }


def test_as_known_at_leaves_out_later_corrections(site):
    published = next(event["position"] for event in site.events() if event["topic"] == "levels.published")
    site.service.approve("C1", actor="oversight")
    chart = chart_of(site.client("auditor").get(f"/indices/x?as_known_at={published}"))
    assert ({line["levels"][2] for line in chart["lines"]}, chart["marks"]["Corrections"]) == ({"110.00"}, [])


def test_the_impact_chart_is_the_same_before_and_after_approval(site):
    for _ in range(2):
        lines = chart_of(site.client("auditor").get("/corrections/C1"))["lines"]
        assert [line["levels"] for line in lines] == [
            ["100.00", "105.00", "110.00", "115.00"],
            ["100.00", "105.00", "105.00", "115.00"],
        ]
        site.service.approve_once("C1", {}, "oversight")


@pytest.mark.slow
def test_every_link_leads_somewhere(site):
    site.service.approve("C1", actor="oversight")
    client, waiting, seen = site.browser("admin"), ["/"], {"/"}
    while waiting:
        answer = client.get(address := waiting.pop())
        assert answer.status_code == 200, address
        links = {unescape(link) for link in re.findall(r'(?:href|src)="(?!data:)([^"]*)"', answer.text)}
        if "html" in answer.headers["content-type"] and "as_known_at" not in address:
            assert all(link.startswith("/") for link in links), "nothing comes from another host"
            waiting += links - seen
            seen |= links
    assert any(link.startswith("/files/") for link in seen)


def test_empty_ledgers_and_unpublished_indices_say_so(tmp_path):
    with Desk(tmp_path / "empty.db") as desk:
        site = Site(desk.location, tokens_for(desk))
        with site.service:
            client = site.client("admin")
            empty = [client.get(path) for path in ("/", "/corrections", "/log", "/verify")]
            desk.index()
            empty += [client.get(f"/indices/x{tab}") for tab in TABS[:-1]]
            assert "Not yet" in client.get("/").text
    assert [(page.status_code, 'class="empty"' in page.text) for page in empty] == [(200, True)] * 8


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/indices/y", 404, "no index"),
        ("/indices/x?as_known_at=soon", 422, "neither a position nor a time"),
        ("/indices/x/explain?date=2030-01-01", 404, "not published for 2030-01-01"),
        ("/indices/x/composition?view=other", 422, "no view"),
        ("/corrections/C9", 404, "no correction"),
        ("/log?from=2024-02-01&to=2024-01-01", 422, "Swap them"),
        ("/log/999", 404, "no event"),
        ("/files/0", 404, "does not keep"),
    ],
)
def test_a_wrong_address_gets_a_page_that_says_why(site, path, status, words):
    answer = site.client("auditor").get(path)
    assert (answer.status_code, words in answer.text, "<nav" in answer.text) == (status, True, True)


def test_a_refused_form_keeps_what_was_typed(site):
    form = {"kind": "prices", "reason": "A long story"}
    answer = site.client("operator").post("/correct", data=form, files=csv_file("date,instrument,close\nsoon,A,1\n"))
    assert (answer.status_code, "A long story</textarea>" in answer.text, "line 2" in answer.text) == (422, True, True)


def test_the_log_pages_back_through_every_event(site, desk):
    desk.closes("2024-01-05", A=[13] * 60)
    client, address, seen = site.client("auditor"), "/log", []
    while address:
        page = client.get(address).text
        seen += map(int, re.findall(r'href="/log/(\d+)"', page))
        address = next(iter(re.findall(r'href="([^"]*)">Older', page)), None)
    assert seen == list(range(len(site.events()), 0, -1)) and len(seen) > 50


def test_a_files_name_stays_text_in_the_header(site):
    link = re.search(r'href="(/files/\w+)', site.client("auditor").get("/corrections/C1").text)[1]
    answer = site.client("auditor").get(link, params={"name": 'ä"\r\n.html'})
    assert answer.headers["content-type"] == "application/octet-stream"
    assert answer.headers["content-disposition"] == (
        "attachment; filename=\"____.html\"; filename*=UTF-8''%C3%A4%22%0D%0A.html"
    )


def test_verification_shows_a_history_that_differs_from_a_kept_checkpoint(site, original, tmp_path):
    with Desk(tmp_path / "other.db") as other:
        other.index(currency="CHF")
        other.checkpoint(output=tmp_path / "kept.json", key=original[0] / "key")
    kept = {"checkpoint": ("kept.json", (tmp_path / "kept.json").read_bytes())}
    page = site.client("auditor").post("/verify", files=kept).text
    assert "the history was rewritten" in page and "Everything matches" not in page
