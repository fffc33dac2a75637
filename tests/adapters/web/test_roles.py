"""Each route, with each role and with none."""

from hashlib import sha256

import pytest
from typer.main import get_command

from indexledger import Refused
from indexledger.adapters.cli.app import whole_app
from indexledger.adapters.web import pages
from support.desk import text_file
from support.marks import slow_except
from support.serving import NEXT_DAY, OWNERS, RIGHT_CLOSE, Site, csv_file

ANYONE = set(OWNERS)
OPERATORS, APPROVERS, ADMINS = {"operator", "admin"}, {"approver", "admin"}, {"admin"}
OTHER_CLOSE = csv_file("date,instrument,close\n2024-01-02,B,21\n")
NEW_INDEX = {"rulebook": "equal-weight", "id": "y", "start": "2024-01-05", "currency": "EUR"}
SPARE = text_file("date,country,rate_pct\n2025-01-01,CH,35", "spare.csv")
NOTE = {"index": "x", "party": "A licensee", "text": "The level seems low"}
PLACES = {
    "id": "x",
    "date": "2024-01-02",
    "kind": "prices",
    "correction": "C1",
    "reference": "C1",
    "name": "equal-weight",
    "stage": "received",
    "position": "1",
    "sha256": sha256(RIGHT_CLOSE.encode()).hexdigest(),
}
# Who may, and what they send. Any other GET is for anyone, and needs nothing sent.
API = {
    "POST /api/create": (OPERATORS, {"data": NEW_INDEX}),
    "POST /api/run": (OPERATORS, {"data": NEW_INDEX, "files": csv_file(NEXT_DAY)}),
    "POST /api/import/{kind}": (OPERATORS, {"files": csv_file(NEXT_DAY)}),
    "POST /api/retract": (OPERATORS, {"data": {"reason": "Wrong", "file": "spare.csv"}}),
    "POST /api/upgrade": (OPERATORS, {}),
    "POST /api/publish": (OPERATORS, {}),
    "POST /api/correct/{kind}": (OPERATORS, {"data": {"reason": "Wrong"}, "files": OTHER_CLOSE}),
    "POST /api/corrections/{correction}/approve": (APPROVERS, {}),
    "POST /api/corrections/{correction}/reject": (APPROVERS, {"correction": "C2", "json": {"reason": "It was right"}}),
    "POST /api/decide/{kind}": (APPROVERS, {"kind": "methodology-review", "data": {"reason": "Yearly", "index": "x"}}),
    "POST /api/indices/{id}/reconcile": (
        ANYONE,
        {"data": {"series": "PR"}, "files": csv_file("date,level\n2024-01-02,105\n")},
    ),
    "GET /api/indices/{id}/notice": (ANYONE, {"params": {"review": True}}),
    # The small index has no selection list and no review ahead, so these get as far as saying so.
    "GET /api/indices/{id}/selection-list": (ANYONE, {"status": 422}),
    "GET /api/indices/{id}/announcement": (ANYONE, {"status": 422}),
    "POST /api/indices/{id}/pack": (ANYONE, {}),
    "POST /api/verify-pack": (ANYONE, {"file": "pack.zip"}),
    "POST /api/checkpoint": (OPERATORS, {}),
    "POST /api/timestamp": (ANYONE, {"file": "checkpoint.json"}),
    "POST /api/verify-checkpoint": (ANYONE, {"file": "checkpoint.json"}),
    "POST /api/deliver": (OPERATORS, {"json": {"index": "x"}}),
    "GET /api/indices/{id}/deliveries/{name}": (ANYONE, {"name": "x_2024-01-02_levels.csv"}),
    "POST /api/verify-receipt": (ANYONE, {"file": "receipt.json"}),
    "POST /api/complaint/{stage}": (OPERATORS | APPROVERS, {"data": NOTE}),
    "POST /api/communication": (OPERATORS | APPROVERS, {"data": NOTE}),
    "POST /api/verify": (ANYONE, {}),
    "POST /api/rebuild": (ADMINS, {}),
    "POST /api/settings": (ADMINS, {"json": {"keep_files": False}}),
}
FORMS = {"/decide": APPROVERS, "/records/new": OPERATORS | APPROVERS}
FORMS |= dict.fromkeys(("/create", "/figure", "/retract"), OPERATORS)
PAGES = {
    "POST /logout": (ANYONE, {}),
    "GET /correct": (OPERATORS, {}),
    "POST /correct": (OPERATORS, {"data": {"kind": "prices", "reason": "Wrong"}, "files": OTHER_CLOSE}),
    "POST /corrections/{reference}": (APPROVERS, {"reference": "C3", "data": {"verdict": "approve"}}),
    "GET /tables/{name}": (ANYONE, {"status": 404}),
    "POST /daily/files": (OPERATORS, {"files": csv_file(NEXT_DAY)}),
    "POST /daily/files/{key}": (OPERATORS, {"key": "gone", "status": 422}),
    "POST /daily/record": (OPERATORS, {}),
    "POST /daily/forget": (ADMINS, {"data": {"name": "none"}, "status": 422}),
    "POST /verify/pack": (ANYONE, {"file": "pack.zip"}),
    "POST /verify/rebuild": (ADMINS, {}),
    "POST /indices/{id}/files": (OPERATORS, {}),
    "POST /indices/{id}/reconcile": (ANYONE, API["POST /api/indices/{id}/reconcile"][1]),
    "POST /upgrade": (OPERATORS, {}),
    "GET /upgrade": (OPERATORS, {}),
    # Sent empty, so that they are refused for what they lack.
    **{
        f"{method} {path}": (roles, {"status": 422} if method == "POST" else {})
        for path, roles in FORMS.items()
        for method in ("GET", "POST")
    },
    "POST /daily/import": (OPERATORS, {"data": {"kind": "prices"}, "files": csv_file(NEXT_DAY)}),
    "POST /daily/publish": (OPERATORS, {}),
    "POST /verify": (ANYONE, {}),
    "POST /indices/{id}/pack": (ANYONE, {}),
}
# `stream` reads a pipe; over HTTP, ticks are imported.
# An admin who could make a token under another name would be their own second pair of eyes.
ONLY_ON_THE_SERVER = {"serve", "token", "demo", "keygen", "copy", "backup", "stream"}


@pytest.fixture(scope="module")
def operations(original):
    site = Site(original[0] / "ledger.db", original[1])
    with site.service:
        paths = site.client("auditor").get("/api/openapi.json").json()["paths"]
    return {f"{method.upper()} {path}": about for path, each in paths.items() for method, about in each.items()}


def page_routes():
    return [
        f"{method} {route.path}" for each in pages.MODULES for route in each.router.routes for method in route.methods
    ]


def send(client, route, sent, folder):
    method, path = route.split()
    options = {name: value for name, value in sent.items() if name in ("data", "files", "json", "params")}
    if "file" in sent:
        options["files"] = {"file": (sent["file"], (folder / sent["file"]).read_bytes())}
    if method == "POST" and hasattr(client, "csrf"):
        options["data"] = {**options.get("data", {}), "csrf": client.csrf}
    return client.request(method, path.format_map(PLACES | sent), **options)


@pytest.mark.parametrize("role", slow_except([None, *OWNERS], quick=[None, "auditor"]))
def test_each_route_answers_only_the_roles_that_it_is_for(role, site, operations, original):
    routes = [*(operations.keys() - {"GET /healthz"}), "GET /api/openapi.json", "GET /static/chart.js", *page_routes()]
    assert (API | PAGES).keys() <= set(routes)
    for reference, close in (("C2", 21), ("C3", 22)):
        row = {"date": "2024-01-04", "instrument": "B", "close": close}
        site.service.correct("prices", row=row, reason="Wrong", id=reference, actor="another operator")
    site.service.import_("taxes", SPARE, actor="ops")
    client, browser, wrong = site.client(role), site.browser(role) if role else site.client(), []
    for route in sorted(routes, key=lambda route: (route == "POST /logout", route)):
        allowed, sent = (API | PAGES)[route] if route.startswith("POST") else (API | PAGES).get(route, (ANYONE, {}))
        before = len(site.events())
        answer = send(client if "/api/" in route else browser, route, sent, original[0])
        granted = (sent.get("status", 200), 303)
        if answer.status_code not in (granted if role in allowed else (403,) if role else (401,)):
            wrong.append((route, answer.status_code, answer.text[-300:]))
        actors = {event["actor"] for event in site.events()[before:]}
        assert actors <= ({OWNERS[role]} if role in allowed else set()), route
    assert wrong == []


def test_a_client_sees_the_published_levels_and_files_of_its_own_indices_alone(site, operations, original):
    site.service.create("equal-weight", id="y", start="2024-01-05", currency="EUR")
    secret = site.service.token_create("A fund", role="client", index="x").tables["token"].rows[0][-1]
    client = site.client()
    client.headers["Authorization"] = f"Bearer {secret}"
    routes = [*(operations.keys() - {"GET /healthz"}), "GET /api/openapi.json", *page_routes()]

    def answered(**place):
        sent = {route: (API | PAGES).get(route, (ANYONE, {}))[1] | place for route in routes}
        codes = {route: send(client, route, sent[route], original[0]).status_code for route in routes}
        return {route.removeprefix("GET /api/indices/{id}/"): code for route, code in codes.items() if code != 403}

    assert answered() == {"levels": 200, "deliveries": 200, "deliveries/{name}": 200}
    assert answered(id="y") == answered(id="nothing") == {}
    for query in ("view=corrected", "policy=never-restate", "details=true", "view=official&view=corrected"):
        assert client.get(f"/api/indices/x/levels?{query}").status_code == 403
    assert client.get("/api/indices/x/levels?view=first-published&series=PR").status_code == 200
    assert client.get("/api/indices/x/deliveries/correction.csv").status_code == 404
    assert site.client().post("/login", data={"token": secret}).status_code == 403
    assert site.service.token_list().records()[-1]["indices"] == "x"


@pytest.mark.parametrize(("role", "index"), [("client", ()), ("auditor", "x"), ("client", "nothing")])
def test_only_a_clients_token_names_indices_and_they_must_exist(site, role, index):
    with pytest.raises(Refused):
        site.service.token_create("A fund", role=role, index=index)


def test_a_write_sent_twice_answers_twice_and_is_recorded_once(site, original):
    client, row = site.client("admin"), {"date": "2024-01-04", "instrument": "B", "close": 21}
    site.service.correct("prices", row=row, reason="Wrong", id="C2", actor="ops")
    site.service.import_("taxes", SPARE, actor="ops")
    for route, (_, sent) in API.items():
        if route.startswith("POST"):
            assert send(client, route, sent, original[0]).status_code == 200, route
            once = len(site.events())
            assert send(client, route, sent, original[0]).status_code == 200, route
            # Each pack and each checkpoint that leaves the server is on record.
            assert {event["topic"] for event in site.events()[once:]} <= {"pack.issued", "checkpoint.signed"}, route


def test_every_command_has_a_route_under_its_own_name(operations):
    names = {about["operationId"].replace("_", "-") for about in operations.values()}
    assert set(get_command(whole_app()).commands) - names == ONLY_ON_THE_SERVER


def test_only_the_health_check_and_the_login_page_are_public(site):
    nobody = site.client()
    assert [nobody.get(path).status_code for path in ("/healthz", "/login", "/static/style.css")] == [200] * 3
    for path in ("/docs", "/openapi.json", "/static/plotly.min.js", "/api/nothing", "/healthz/", "/login/x"):
        assert nobody.get(path).status_code == 401, path
    assert site.client("admin").get("/docs").status_code == 404
