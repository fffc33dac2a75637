"""Tokens, logins and limits."""

import asyncio
import os
import socket

import httpx
import pytest
from sqlalchemy import inspect, text

from indexledger.adapters.store import open_store
from support.desk import Desk
from support.serving import NEXT_DAY, Site, csv_file, fill, running, tokens_for
from support.stores import put_in_first_format

WRONG = {"Authorization": "Bearer ilt_mistyped"}


def test_a_token_is_kept_hashed_and_works_until_it_is_revoked(location):
    with Desk(location) as desk:
        fill(desk)
        site = Site(location, tokens_for(desk))
        with site.service, site.service.store.transaction(False) as connection:
            stored = str(connection.execute(text("SELECT * FROM indexledger_tokens")).all())
        assert "oversight" in stored and not any(token in stored for token in site.tokens.values())
        site = Site(location, site.tokens)
        with site.service:
            clients = site.client("auditor"), site.browser("auditor"), site.client("operator")
            assert [client.get("/").status_code for client in clients] == [200, 200, 200]
            desk.token_revoke(next(row["id"] for row in desk.token_list().records() if row["owner"] == "audit"))
            assert [client.get("/").status_code for client in clients] == [401, 401, 200]
        desk.verified()


def test_reading_an_older_ledger_makes_no_table_of_tokens(location):
    with Desk(location) as desk:
        desk.index()
        put_in_first_format(location)
        site = Site(location, {"admin": "ilt_none"})
        with site.service:
            assert site.client("admin").get("/api/status").status_code == 401
        assert desk.token_list().rows == []
    with open_store(location) as store, store.transaction(False) as connection:
        assert not inspect(connection).has_table("indexledger_tokens")


def test_a_backup_keeps_the_tokens(site, tmp_path):
    site.service.backup(tmp_path / "backup.db")
    restored = Site(tmp_path / "backup.db", site.tokens)
    with restored.service:
        assert restored.client("auditor").get("/api/status").status_code == 200


def test_the_token_commands(cli):
    made = cli("token create ops --role operator --actor admin --format csv").rows[0]
    assert cli(f"token revoke {made['id']} --actor admin").status == 0
    assert cli(f"token revoke {made['id']} --actor another").status == 0
    listed = cli("token list --format csv")
    assert [(row["owner"], row["role"], row["revoked_by"]) for row in listed.rows] == [("ops", "operator", "admin")]
    assert made["token"] not in listed.out
    refusal = cli("token", "create", " ", "--role", "king")
    assert (refusal.status, len(refusal.err.splitlines())) == (2, 2)
    assert cli("token revoke 000000000000").status == 2


def test_ten_failures_block_an_address_for_five_minutes(site):
    known, nobody = site.client("operator"), site.client()
    assert known.get("/api/status").status_code == 200
    assert {nobody.get("/api/status", headers=WRONG).status_code for _ in range(5)} == {401}
    assert {nobody.post("/login", data={"token": "mistyped"}).status_code for _ in range(5)} == {401}
    blocked = site.client("admin").get("/api/status")
    assert (blocked.status_code, blocked.headers["retry-after"]) == (429, "300")
    assert nobody.post("/login", data={"token": site.tokens["admin"]}).status_code == 429
    assert known.get("/api/status").status_code == 200
    assert site.client("auditor", client=("127.0.0.2", 1)).get("/api/status").status_code == 200
    site.now += 300
    assert site.client("admin").get("/api/status").status_code == 200


def test_a_login_ends_on_logout_or_after_twelve_hours(site):
    first, second = site.browser("auditor"), site.browser("auditor")
    cookies = dict(first.cookies)
    first.post("/logout", data={"csrf": first.csrf})
    assert site.client(cookies=cookies).get("/").status_code == 401
    assert second.get("/").status_code == 200
    site.now += 12 * 3600
    assert second.get("/").status_code == 401


def test_the_cookie_is_hidden_from_scripts_and_secure_over_tls(site):
    answer = site.client(base_url="https://testserver").post("/login", data={"token": site.tokens["auditor"]})
    assert {"httponly", "secure", "samesite=lax"} <= set(answer.headers["set-cookie"].lower().split("; "))


@pytest.mark.parametrize(
    ("then", "goes_to"),
    [("/log?index=x", "/log?index=x"), ("//example.invalid", "/"), ("/\\example.invalid", "/"), ("http://a", "/")],
)
def test_a_login_leads_only_to_our_own_pages(site, then, goes_to):
    answer = site.client().post("/login", data={"token": site.tokens["auditor"], "then": then})
    assert answer.headers["location"] == goes_to


def test_a_cookie_writes_only_through_a_form_of_the_same_login(site):
    browser, other, before = site.browser("approver"), site.browser("approver"), site.events()
    for csrf in ({}, {"csrf": "é"}, {"csrf": other.csrf}):
        assert browser.post("/corrections/C1", data={"verdict": "approve", **csrf}).status_code == 403
    form, elsewhere = {"verdict": "approve", "csrf": browser.csrf}, {"Sec-Fetch-Site": "cross-site"}
    assert browser.post("/corrections/C1", data=form, headers=elsewhere).status_code == 403
    assert site.client().post("/login", data={"token": site.tokens["admin"]}, headers=elsewhere).status_code == 403
    assert browser.post("/api/corrections/C1/approve").status_code == 401
    assert site.events() == before


@pytest.mark.parametrize("path", ["/", "/login", "/api/status", "/nothing"])
@pytest.mark.parametrize("role", [None, "auditor"])
def test_every_answer_carries_the_security_policy(site, role, path):
    headers = site.client(role).get(path).headers
    assert "default-src 'none'; script-src 'self';" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["x-content-type-options"] == "nosniff"


def test_a_body_over_its_limit_is_refused(site):
    operator = site.client("operator")
    assert operator.post("/api/import/prices", files=csv_file(NEXT_DAY + "\n" * (2 << 20))).status_code == 413
    assert operator.post("/api/publish", json={"index": "x" * (1 << 20)}).status_code == 413
    assert site.client().post("/login", data={"token": "x" * 9000}).status_code == 413


@pytest.mark.parametrize(("role", "status", "chunks"), [("operator", 413, 8), (None, 401, 0)])
def test_an_upload_of_unstated_length_is_read_no_further_than_it_must_be(site, role, status, chunks):
    """Eight chunks of 256 KiB and the part's heading pass the limit of 2 MiB."""
    taken = []

    async def body():
        yield b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
        for number in range(40):
            taken.append(number)
            yield b"1" * (256 << 10)

    async def upload():
        headers = {"Content-Type": "multipart/form-data; boundary=b"}
        headers |= {"Authorization": f"Bearer {site.tokens[role]}"} if role else {}
        async with httpx.AsyncClient(transport=httpx.ASGITransport(site.app), base_url="http://testserver") as client:
            return await client.post("/api/import/prices", content=body(), headers=headers)

    assert (asyncio.run(upload()).status_code, len(taken)) == (status, chunks)


@pytest.mark.slow
def test_serve_open_hands_the_browser_a_link_that_works_once(ledger, tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\nprintf %s "$1" > {opened}\n')
    browser.chmod(0o700)
    env = os.environ | {"BROWSER": str(browser), "LOGNAME": "local"}
    with running(ledger, tmp_path, "--open", awaited=r"once: (\S+)", env=env) as link:
        assert link.startswith("http://127.0.0.1:")
        with httpx.Client(follow_redirects=True, trust_env=False, timeout=60) as client:
            assert '<span class="name">local</span>' in client.get(link).text
        assert httpx.get(link, trust_env=False, timeout=60).status_code == 401
    assert opened.read_text() == link


@pytest.mark.slow
def test_serve_open_begins_a_ledger_that_is_not_there(tmp_path):
    env = os.environ | {"BROWSER": "true", "LOGNAME": "local"}
    with (
        running(tmp_path / "new.db", tmp_path, "--open", awaited=r"once: (\S+)", env=env) as link,
        httpx.Client(follow_redirects=True, trust_env=False, timeout=60) as client,
    ):
        assert "Create an index" in client.get(link).text


def test_serve_refuses_what_it_cannot_do(cli, ledger, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for words, cause in [
            ("", "Choose another --port"),
            ("--open --host 0.0.0.0", "without a token"),
            ("--ledger none.db", "no ledger"),
            (f"--workers 2 --scheduler tcp://127.0.0.1:{port}", "Give one of them"),
            ("--key none.pem", "none.pem"),
        ]:
            done = cli(f"serve --port {port} {words}")
            assert (done.status, cause in done.err) == (2, True), done.err
    assert not (tmp_path / "none.db").exists()
