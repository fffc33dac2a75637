"""Each interface gives a problem as data, beside its text."""

import json

import pytest

from indexledger import Ledger, NotFound, Place, Remedy

CREATE = "create equal-weight --id x --start 2024-01-02 --currency EUR"


def test_a_refusal_is_printed_as_json_where_that_format_is_asked_for(cli):
    cli(CREATE)

    done = cli("levels y --format json")

    answer = json.loads(done.out)
    (problem,) = answer["problem_details"]
    assert (done.status, answer["status"]) == (2, "not found")
    assert (problem["code"], problem["place"]) == ("no-such-index", {"index": "y"})
    assert answer["problems"] == [problem["message"]] == done.err.splitlines()


def test_a_refusal_leaves_standard_output_empty_in_other_formats(cli):
    cli(CREATE)

    assert cli("levels y --format csv").out == ""


def test_a_rulebooks_mistake_has_its_file_line_and_key(cli, tmp_path):
    (tmp_path / "r.toml").write_text('start = 2024-01-02\ncurrency = "EUR"\nbase_level = -1\n')

    problem = json.loads(cli("create r.toml --format json").out)["problem_details"][0]

    assert problem["code"] == "invalid-rulebook"
    assert problem["place"] == {"file": "r.toml", "line": 3, "field": "base_level"}


def test_python_gives_the_code_the_place_and_the_remedies(tmp_path):
    with Ledger(tmp_path / "own.db") as ledger:
        ledger.create("equal-weight", id="x", start="2024-01-02", currency="EUR")
        with pytest.raises(NotFound) as raised:
            ledger.token_revoke("nobody")

    (problem,) = raised.value.problems
    assert (problem.code, problem.place, problem.remedies) == ("not-found", Place(), (Remedy("token list"),))
