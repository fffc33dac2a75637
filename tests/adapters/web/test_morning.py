"""The service's part in a close that goes wrong."""

import re

from support.desk import rulebook
from support.evening import PR, set_clock
from support.serving import NEXT_DAY, csv_file


def tabs(page):
    return re.findall(r">([A-Z][a-z ]+ \d+)</a>", re.search(r'aria-label="By state">(.*?)</nav>', page, re.DOTALL)[1])


def test_the_home_page_counts_and_filters_the_whole_ledger_and_knows_the_clock(site):
    for number in range(55):
        site.service.create(rulebook(name=f"w{number:02}", start="2024-01-03", series=PR), actor="ops")
    browser = site.browser("auditor")
    set_clock(site.service, "2024-01-05")
    page = browser.get("/").text

    assert tabs(page) == ["All 56", "Up to date 1", "Overdue 55", "Waiting 55"]
    assert "50 more indices wait or are overdue" in page
    assert "/indices/w54" in browser.get("/?state=waiting&offset=50").text

    set_clock(site.service, "2024-01-08")
    page = browser.get("/?state=overdue&search=x").text

    assert tabs(page) == ["All 56", "Overdue 56", "Waiting 55"]
    assert re.findall(r'class="strong" href="/indices/(\w+)', page) == ["x"]
    assert "It needs the closes of 2024-01-05" in browser.get("/indices/x").text
    assert site.client("auditor").get("/api/status?check=true").json()["status"] == "waiting"


def test_an_operator_withdraws_their_own_proposal_and_no_one_elses(site):
    row = {"date": "2024-01-04", "instrument": "B", "close": 21}
    site.service.correct("prices", row=row, reason="Wrong", id="C2", actor="another operator")
    site.service.correct("prices", row=row | {"close": 22}, reason="Wrong", id="C3", actor="ops")
    client, browser = site.client("operator"), site.browser("operator")
    form = {"verdict": "reject", "reason": "It was right", "csrf": browser.csrf}

    assert client.post("/api/corrections/C1/reject", json={"reason": "It was right"}).status_code == 200
    assert client.post("/api/corrections/C2/reject", json={"reason": "It was right"}).status_code == 403
    assert ["Withdraw" in browser.get(f"/corrections/{name}").text for name in ("C2", "C3")] == [False, True]
    assert [browser.post(f"/corrections/{name}", data=form).status_code for name in ("C2", "C3")] == [403, 303]
    assert [row["state"] for row in site.service.corrections().records()] == ["rejected", "proposed", "rejected"]


def test_rows_are_replaced_and_files_retracted_by_name_and_never_by_a_path_on_the_server(site, tmp_path):
    client, again = site.client("operator"), NEXT_DAY.replace("14", "15")
    (tmp_path / "on-the-server.csv").write_text(again)
    client.post("/api/import/prices", files=csv_file(NEXT_DAY, "first.csv"))
    client.post("/api/import/prices", files=csv_file(again, "second.csv"), data={"replace": True, "reason": "Again"})

    assert site.service.inputs("prices", first="2024-01-05").rows[0][2] == 15
    for name, status in ((str(tmp_path / "on-the-server.csv"), 404), ("second.csv", 200)):
        assert client.post("/api/retract", data={"file": name, "reason": "Wrong"}).status_code == status
    assert site.service.inputs("prices", first="2024-01-05").rows[0][2] == 14
