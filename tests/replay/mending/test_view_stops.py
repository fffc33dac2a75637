"""A view that has to stop gives everything before that day, and says so in each interface."""

from dataclasses import FrozenInstanceError
from datetime import date
from functools import partial

import pytest

from indexledger import Ledger, Waiting
from indexledger.replay.views.through_legs import corrected, under
from indexledger.replay.views.views import history_at
from support.desk import rulebook, text_file
from support.problems import raises_problem
from support.serving import Site, tokens_for

STOPS = "stops after 2024-01-04"


def holding(desk, name, leg, series):
    method = f'[method]\nkind = "long-short"\nlegs = [{{ index = "{leg}", series = "{series}", weight_pct = 100 }}]'
    desk.create(rulebook(method, name=name, series='[{ name = "ER", returns = "excess" }]'))


@pytest.fixture
def stopped(desk):
    """Without B's close, x's review of 5 January has too few members. `top` holds `middle`, which holds x."""
    desk.index('[schedule]\nmonths = [1]\nday = "first-friday"\n[universe]\nminimum = 2\nclose = "on-selection-day"')
    holding(desk, "middle", "x", "PR")
    holding(desk, "top", "middle", "ER")
    desk.closes(A=[100] * 7, B=[100] * 7)
    desk.published()
    desk.correct("prices", text_file("date,instrument\n2024-01-05,B"), void=True, reason="Never traded")
    desk.approve("C1", reviews="stand", reason="B is to stay", actor="oversight")
    return desk


@pytest.mark.parametrize("view", ["--view corrected", "--policy restate-all"])
@pytest.mark.parametrize("index", ["x", "middle", "top"])
def test_each_command_gives_what_comes_before_and_ends_with_status_3(stopped, cli, tmp_path, index, view):
    def run(command):
        done = cli(f"{command} {view} --format csv")
        assert (done.status, "stops" in done.err, "finds 1 members" in done.err) == (3, True, True), done.err
        return done

    assert run(f"levels {index}").rows[-1]["date"] == "2024-01-04"
    assert len(run(f"levels {index} --wide").rows) == 4
    assert {row["to"] for row in run(f"statistics {index}").rows} == {"2024-01-04"}
    assert "No level differs" in run(f"diff {index}").err
    for option in ("", "--constituents"):
        run(f"export {index} {option} --output part.csv")
        assert (tmp_path / "part.csv").read_text().splitlines()[-1].startswith("2024-01-04")
    for command in ("composition", "explain"):
        run(f"{command} {index} 2024-01-05")
    run(f"composition {index} 2024-01-08 --at open")
    run(f"export {index} --from 2024-01-08 --output none.csv")
    assert not (tmp_path / "none.csv").exists()
    assert cli(f"levels {index} {view} --to 2024-01-04").status == 0
    assert cli(f"composition {index} 2024-01-04 {view}").status == 0


def test_python_says_where_it_stops(stopped, tmp_path):
    with Ledger(stopped.location) as ledger:
        levels = ledger.levels("x", series="PR", view="corrected")
        reports = [ledger.diff("x", view="corrected"), ledger.export("x", view="corrected", output=tmp_path / "x.csv")]

        assert (len(levels), levels.attrs["stop"]["after"]) == (4, date(2024, 1, 4))
        assert STOPS in levels.attrs["stop"]["reason"]
        assert [(each.ok, each.facts["stop"]) for each in reports] == [(False, levels.attrs["stop"])] * 2
        assert "stop" not in ledger.levels("x").attrs
        with raises_problem(Waiting, "view-stops", saying="stops before 2024-01-08"):
            ledger.composition("x", "2024-01-08", view="corrected")


def test_an_export_of_constituents_raises_waiting(stopped, tmp_path):
    with Ledger(stopped.location) as ledger, pytest.raises(Waiting) as raised:
        ledger.export("top", constituents=True, view="corrected", output=tmp_path / "top.csv")

    assert raised.value.problems[0].code == "view-stops"
    assert (tmp_path / "top.csv").read_text().splitlines()[-1].startswith("2024-01-04")


def test_the_view_of_a_holder_leaves_its_official_history_whole(stopped):
    store = stopped._store()
    official = history_at(store, "top")
    view = under(official, official.market.rules.first.policy, partial(history_at, store))
    corrected_view = corrected(official, partial(history_at, store))

    assert corrected_view.limit.first_unreached == date(2024, 1, 5)
    assert official.limit.first_unreached == date.max
    assert view.reading is corrected_view.reading is official.reading
    with pytest.raises(FrozenInstanceError):
        official.limit = corrected_view.limit


def test_http_says_where_it_stops(stopped):
    site = Site(stopped.location, tokens_for(stopped))
    with site.service:
        client = site.client("auditor")
        answers = {
            name: client.get(f"/api/indices/x/{name}", params={"view": "corrected"})
            for name in ("levels", "statistics", "diff")
        }
        official = client.get("/api/indices/x/levels").json()

    assert {each.status_code for each in answers.values()} == {200}
    stop = answers["levels"].json()["stop"]
    assert (stop["after"], STOPS in stop["reason"]) == ("2024-01-04", True)
    assert answers["statistics"].json()["stop"] == stop
    assert (answers["diff"].json()["status"], answers["diff"].json()["facts"]["stop"]) == ("waiting", stop)
    assert "stop" not in official
