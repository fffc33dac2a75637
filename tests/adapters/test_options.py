"""An option is declared once, and the method, the command and the route all take it."""

import inspect
import subprocess
import sys
from typing import Annotated

import pytest
import typer
from fastapi import FastAPI
from fastapi.testclient import TestClient
from typer.testing import CliRunner

from indexledger import Ledger, Refused
from indexledger.adapters.api.base import table_method
from indexledger.adapters.api.call import Call
from indexledger.adapters.api.operations import AllOperations
from indexledger.adapters.api.options import About, Form, options_of
from indexledger.adapters.cli.command import Command
from indexledger.adapters.web.routes.parameters import Body, Keywords, fields_of, query_of
from indexledger.domain.results import Table

OPERATIONS = {name: method for name, method in vars(AllOperations).items() if not name.startswith("_")}


def echo(
    call: Call,
    *,
    row_count: Annotated[int, About("N", "How many rows.", Form.COUNT, minimum=1)] = 3,
    output: Annotated[str | None, About("FILE", "Where to write.", over_http=False)] = None,
) -> Table:
    """Return the option."""
    return Table(("row_count",), [[row_count]])


@pytest.fixture
def exposed(monkeypatch):
    monkeypatch.setattr(AllOperations, "echo", table_method(echo), raising=False)


def test_a_new_option_is_a_keyword(exposed):
    assert str(inspect.signature(Ledger.echo)).startswith("(self, *, row_count: int = 3, output: str | None = None)")
    with Ledger(":memory:") as ledger:
        assert ledger.echo()["row_count"].tolist() == [3]
        assert ledger.echo(row_count=5)["row_count"].tolist() == [5]
        with pytest.raises(TypeError):
            ledger.echo(rowcount=5)


def test_a_new_option_is_a_flag(exposed):
    app = typer.Typer(rich_markup_mode=None)
    app.command()(Command("echo", "Echo.").function())

    def run(*words):
        return CliRunner().invoke(app, [*words, "--format", "csv", "--ledger", ":memory:"])

    assert run().output.split() == ["row_count", "3"]
    assert run("--row-count", "5").output.split() == ["row_count", "5"]
    assert run("--row-count", "0").exit_code == 2
    assert "--row-count N How many rows." in " ".join(run("--help").output.split())


def test_a_new_option_is_a_field_of_a_query_or_a_body():
    app = FastAPI()

    @fields_of(echo)
    class Echo(Body): ...

    @app.get("/echo")
    def by_query(query: Annotated[Keywords, query_of(echo)]):
        return query

    @app.post("/echo")
    def by_body(body: Echo):
        return body.keywords()

    client = TestClient(app)
    assert client.get("/echo").json() == {"row_count": 3}
    assert client.get("/echo?row_count=5&output=x").json() == {"row_count": 5}
    assert client.get("/echo?row_count=0").status_code == 422
    assert client.post("/echo", json={"row_count": 5}).json() == {"row_count": 5}
    assert client.post("/echo", json={"output": "x"}).status_code == 422
    (parameter,) = app.openapi()["paths"]["/echo"]["get"]["parameters"]
    assert parameter["description"] == "How many rows."


@pytest.mark.parametrize("name", OPERATIONS)
def test_no_path_is_offered_over_http_as_plain_text(name):
    types = {keyword: str(each.annotation) for keyword, each in inspect.signature(OPERATIONS[name]).parameters.items()}
    for option in options_of(OPERATIONS[name]):
        may_be_path = any(word in types.get(option.keyword, "") for word in ("PathLike", "Data"))
        if may_be_path and option.about.over_http:
            assert option.about.form not in (Form.TEXT, Form.TEXTS), option.keyword


def test_an_option_with_no_description_is_refused():
    def undescribed(call: Call, *, limit: int = 1): ...

    with pytest.raises(TypeError, match="limit"):
        options_of(undescribed)


@pytest.mark.parametrize(
    ("method", "keywords", "code", "named"),
    [
        ("levels", {"index": "x", "first": "Monday"}, "invalid-option", ["first"]),
        ("diff", {"index": "x", "against_as_known_at": "then"}, "invalid-option", ["against_as_known_at"]),
        ("levels", {"index": "x", "wide": True, "details": True}, "conflicting-options", ["wide", "details", "wide"]),
        ("notice", {"index": "x"}, "missing-option", ["correction", "review"]),
        ("verify", {"public_key": "key.pub"}, "missing-option", ["public_key", "checkpoint"]),
    ],
)
def test_a_refused_option_is_named_as_data(desk, method, keywords, code, named):
    desk.index()
    with pytest.raises(Refused) as refusal:
        getattr(desk, method)(**keywords)
    (problem,) = refusal.value.problems
    assert problem.code == code
    assert [option.name for option in problem.options] == named


def test_the_list_of_commands_loads_no_operation():
    script = (
        "import atexit, sys; from indexledger.adapters.cli import main; "
        "atexit.register(lambda: print({'sqlalchemy', 'pydantic', 'numpy'} & set(sys.modules))); main()"
    )
    done = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True, text=True, check=True)
    assert "For auditors" in done.stdout
    assert done.stdout.endswith("set()\n")
