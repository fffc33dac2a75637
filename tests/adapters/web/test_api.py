import io
import zipfile

import pytest

from support.desk import rulebook
from support.serving import NEXT_DAY, RIGHT_CLOSE, Site, csv_file

LEVELS = "/api/indices/x/levels"


def levels(client, **query):
    return [row["level"] for row in client.get(LEVELS, params={"series": "PR", **query}).json()["rows"]]


def test_levels_travel_as_strings(site):
    answer = site.client("auditor").get(LEVELS, params={"series": "PR", "from": "2024-01-02", "to": "2024-01-02"})
    assert answer.json() == {
        "problem_details": [],
        "columns": ["date", "series", "level"],
        "rows": [{"date": "2024-01-02", "series": "PR", "level": "105.00"}],
        "warnings": [],
        "total": 1,
        "next": None,
    }


@pytest.mark.parametrize(("limit", "pages"), [(1, 4), (3, 2), (4, 1)])
def test_following_next_gives_each_row_once(site, limit, pages):
    client, address, found = site.client("auditor"), f"{LEVELS}?series=PR&limit={limit}", []
    while address:
        page = client.get(address).json()
        found.append([row["level"] for row in page["rows"]])
        address = page["next"]
    assert len(found) == pages
    assert [level for page in found for level in page] == ["100.00", "105.00", "110.00", "115.00"]


def test_the_feed_gives_each_event_once_and_then_the_new_ones(site):
    client, address, seen = site.client("operator"), "/api/log?limit=4", []
    while address:
        feed = client.get(address).json()
        seen, address = seen + [row["position"] for row in feed["rows"]], feed["next"]
    assert seen == list(range(1, len(site.events()) + 1))
    assert client.get("/api/log", params={"after": feed["position"]}).json()["position"] == seen[-1]
    latest = client.get("/api/log?newest_first=true&limit=2").json()
    assert (latest["position"], latest["rows"][1]["position"], latest["next"]) == (seen[-1], seen[-2], None)
    client.post("/api/import/prices", files=csv_file(NEXT_DAY))
    new = client.get("/api/log", params={"after": feed["position"]}).json()["rows"]
    assert sorted(row["topic"] for row in new) == ["closes.recorded", "file.imported"]


def test_an_approval_restates_and_every_view_can_be_read(site):
    client, before = site.client("approver"), len(site.events())
    assert client.post("/api/corrections/C1/approve").json()["status"] == "ok"
    assert levels(client) == ["100.00", "105.00", "105.00", "115.00"]
    for view in ({"view": "first-published"}, {"as_known_at": before}, {"policy": "never-restate"}):
        assert levels(client, **view)[2] == "110.00"
    assert levels(client, policy="window = 0")[2] == "110.00"


def test_not_even_an_admin_approves_their_own_proposal(site):
    admin, row = site.client("admin"), ["date=2024-01-02", "instrument=B", "close=21"]
    assert admin.post("/api/correct/prices", data={"reason": "Wrong", "value": row, "id": "mine"}).status_code == 200
    refusal = admin.post("/api/corrections/mine/approve")
    assert (refusal.status_code, refusal.json()["status"]) == (422, "refused")
    assert "someone else must approve" in refusal.json()["problems"][0]


def test_a_settlement_counts_as_a_retry_only_if_it_is_the_same(site):
    approver, ruling = site.client("approver"), {"ruling": "prospective", "reason": "Products have settled"}
    assert [approver.post("/api/corrections/C1/approve", json=ruling).status_code for _ in range(2)] == [200, 200]
    for client, verb, body in [
        (approver, "approve", {}),
        (approver, "approve", ruling | {"ruling": "restate"}),
        (approver, "reject", {"reason": ruling["reason"]}),
        (site.client("admin"), "approve", ruling),
    ]:
        assert client.post(f"/api/corrections/C1/{verb}", json=body).status_code == 422


def test_creating_again_with_other_rules_is_refused(site):
    other = rulebook(currency="CHF")
    answer = site.client("operator").post("/api/create", files={"rulebook": (other.name, other.data)})
    assert answer.status_code == 422


def test_waiting_is_an_ordinary_answer(site):
    answer = site.client("operator").post("/api/publish", json={"through": "2024-01-08"})
    assert (answer.status_code, answer.json()["status"]) == (200, "waiting")
    assert "2024-01-05" in answer.json()["warnings"][0]


@pytest.mark.parametrize(
    ("method", "path", "sent", "status", "words"),
    [
        ("GET", "/api/indices/y/levels", {}, 404, "no index 'y'"),
        ("GET", f"{LEVELS}?from=soon", {}, 422, "not a date"),
        ("GET", f"{LEVELS}?limit=0", {}, 400, "limit"),
        ("GET", f"{LEVELS}?known_at=3", {}, 400, "as_known_at"),
        ("POST", "/api/publish?dry_run=true", {}, 400, "takes no query"),
        ("POST", "/api/publish", {"json": {"dryrun": True}}, 400, "dryrun"),
        ("POST", "/api/publish", {"json": {"actor": "oversight"}}, 400, "actor"),
        ("POST", "/api/publish", {"json": {"scheduler": None}}, 400, "scheduler"),
        ("POST", "/api/publish", {"data": {"dry_run": "true"}}, 415, "application/json"),
        ("POST", "/api/verify", {"json": {"index": "x"}}, 415, "multipart/form-data"),
        ("POST", "/api/import/prices", {"data": {"dryrun": "true"}, "files": csv_file(NEXT_DAY)}, 400, "dryrun"),
        ("POST", "/api/import/prices", {"files": csv_file(RIGHT_CLOSE)}, 422, "correct"),
        ("POST", "/api/corrections/C9/approve", {}, 404, "no correction 'C9'"),
    ],
)
def test_a_bad_request_names_its_problem_and_writes_nothing(site, ledger, method, path, sent, status, words):
    before, answer = site.events(), site.client("admin").request(method, path, **sent)
    assert answer.status_code == status
    assert words in " ".join(answer.json()["problems"])
    assert str(ledger) not in answer.text
    assert site.events() == before


def test_a_path_that_a_caller_names_is_never_read(site, tmp_path, monkeypatch):
    """Each file is valid, so the command line would take it."""
    monkeypatch.chdir(tmp_path)
    for name, text in {"own": "window = 0", "rules": rulebook(name="y").data.decode(), "new": NEXT_DAY}.items():
        (tmp_path / name).write_text(text)
    admin, before = site.client("admin"), site.events()
    new = {"rulebook": "equal-weight", "start": "2024-01-01", "currency": "EUR"}
    for own, rules, file in (("own", "rules", "new"), [str(tmp_path / name) for name in ("own", "rules", "new")]):
        amendment = {"rulebook": rules, "reason": "New rules", "effective": "2030-01-01"}
        answers = [
            admin.get(LEVELS, params={"policy": own}),
            admin.get("/api/indices/x/diff", params={"against_policy": own}),
            admin.post("/api/create", data={"rulebook": rules}),
            admin.post("/api/create", data=new | {"policy": own}),
            admin.post("/api/decide/amend", data=amendment),
            admin.post("/api/import/prices", data={"file": file}),
            admin.post("/api/communication", data={"party": "A", "text": "B", "attach": file}),
            admin.post("/api/indices/x/pack", json={"output": file}),
        ]
        assert [answer.status_code for answer in answers] == [404] * 5 + [400] * 3
    assert site.events() == before


def test_a_pack_is_signed_with_the_servers_key_and_verifies(site, original):
    auditor = site.client("auditor")
    pack = auditor.post("/api/indices/x/pack", json={"requested_by": "The authority", "to": "2024-01-03"})
    assert pack.headers["content-disposition"].startswith('attachment; filename="x-pack.zip"')
    assert zipfile.ZipFile(io.BytesIO(pack.content)).testzip() is None
    files = {"file": ("pack.zip", pack.content), "public_key": ("key.pub", (original[0] / "key.pub").read_bytes())}
    assert auditor.post("/api/verify-pack", files=files).json()["status"] == "ok"


def test_with_no_key_there_is_no_checkpoint(ledger, tokens, monkeypatch):
    monkeypatch.delenv("INDEXLEDGER_KEY", raising=False)
    site = Site(ledger, tokens)
    with site.service:
        assert "serve --key" in site.client("admin").post("/api/checkpoint").json()["problems"][0]


def test_a_database_that_is_gone_is_unavailable_rather_than_a_refusal(site, ledger):
    site.service.store.close()
    ledger.unlink()
    assert site.client().get("/healthz").status_code == 503
    answer = site.client("auditor").get(LEVELS)
    assert (answer.status_code, answer.json()["status"]) == (503, "unavailable")
