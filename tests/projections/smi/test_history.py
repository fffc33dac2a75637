"""Corrections, replays and explanations of the family."""

import random

import pytest

from support.desk import Desk
from support.swiss import FAMILY, SUMMER, WINTER, Swiss, s, sessions, top

DIVIDEND = "ex_date,instrument,kind,amount\n2023-11-22,S25,dividend,{}"


def eventful(desk, seed):
    """Exits, decisions, a share update and a breach, on random days around September's review."""
    draw, days = random.Random(seed), sessions("2023-08-30", "2023-09-18")
    rise = draw.choice(days)
    closes = {"S01": {rise: 130}, "S02": {rise: 130}}
    swiss = Swiss(desk, **SUMMER, shares={"S01": 900_000, "S02": 800_000}, closes=closes, count=58)
    swiss.decide("first-members", "smi", None, members=sorted(top(16) | s(21, 22, 23, 24)))
    names = draw.sample(sorted(s(range(14, 26), 49, 50)), 5)
    for name, kind in zip(names, ("takeover", "delisting", "insolvency"), strict=False):
        swiss.action(draw.choice(days), name, kind)
    swiss.decide("remove", "smi-expanded", draw.choice(days), instrument=names[3])
    swiss.decide("replace", "smi", draw.choice(days), instrument="S10", successor="S40")
    swiss.action(day := draw.choice(days), "S58", "merger", other="S03", new=1, old=1)
    swiss.feed("shares", f"{day},S03,139000,")
    return swiss


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_publishing_in_steps_equals_one_step_and_the_tiers_stay_whole(desk, tmp_path, seed):
    swiss, days = eventful(desk, seed), sessions(SUMMER["start"], SUMMER["last"])
    desk.published()
    with Desk(tmp_path / "steps.db") as other:
        eventful(other, seed)
        for day in days[seed::3] + days[-1:]:
            other.published(through=day)
        other.verified()
        for index in FAMILY:
            assert other.levels(index).rows == desk.levels(index).rows
            assert other.composition(index, days[-1]).rows == desk.composition(index, days[-1]).rows
    removal = next(str(row["effective"]) for row in desk.decisions("smi").records() if row["kind"] == "remove")
    for day in (day for day in days if day != removal):
        assert [len(tier) for tier in swiss.tiers(day)] == [20, 30], day
    assert set(desk.series("PR", "smim")) == {"1000.00"}


@pytest.mark.parametrize(
    ("ruling", "on_the_day", "afterwards"),
    [
        # A dividend of 10, not 1. The total return goes on from 1000 × 192.75 ÷ 193.425; the points catch up.
        ("restate", {"TR": "1000.00", "DP": "3.88"}, {"TR": "1000.00", "DP": "3.88"}),
        ("prospective", {"TR": "996.51", "DP": "0.39"}, {"TR": "996.51", "DP": "3.88"}),
    ],
)
def test_a_wrong_dividend_is_corrected_in_the_total_return_and_the_points(desk, ruling, on_the_day, afterwards):
    swiss = Swiss(desk, **WINTER, closes={"S25": {"2023-11-22": 90}})
    desk.feed("actions", DIVIDEND.format(1))
    desk.published(through="2023-11-27")
    desk.fix("actions", DIVIDEND.format(10), ruling=ruling)
    desk.published()
    assert swiss.levels("2023-11-27", "smim") == {"PR": "996.12", **on_the_day}
    assert swiss.levels("2023-11-28", "smim") == {"PR": "996.12", **afterwards}
    assert swiss.levels("2023-11-27", "smim", view="first-published")["DP"] == "0.39"
    desk.verified()


@pytest.mark.parametrize(("close", "standing"), [(101, "1500.00"), (110, "1508.30")])
def test_an_old_error_is_restated_only_from_fifty_basis_points(desk, close, standing):
    swiss = Swiss(desk, **WINTER)
    desk.published("smi", through="2023-11-28")
    desk.fix("prices", f"date,instrument,close\n2023-11-22,S01,{close}")  # 5.5 and 55 basis points
    assert swiss.levels("2023-11-22")["PR"] == standing


def test_a_breach_is_undone_when_its_closes_are_corrected(desk):
    closes = {name: {"2023-11-22": 130, "2023-11-23": 100} for name in ("S01", "S02")}
    swiss = Swiss(desk, **WINTER, shares={"S01": 900_000, "S02": 800_000}, closes=closes)
    desk.published(through="2023-11-27")
    shares = swiss.shares("2023-11-24")
    report = desk.fix("prices", "date,instrument,close\n2023-11-22,S01,100\n2023-11-22,S02,100")
    assert "breach review of 2023-11-22 is no longer called for" in str(report)
    assert swiss.levels("2023-11-22")["PR"] == "1500.00"
    assert swiss.shares("2023-11-24") == swiss.shares("2023-11-21") != shares
    desk.verified()


def test_an_exit_that_is_learnt_late_is_replaced_on_its_own_day(desk):
    swiss = Swiss(desk, **WINTER)
    desk.published(through="2023-11-24")
    desk.fix("actions", "ex_date,instrument,kind\n2023-11-23,S05,takeover", ruling="restate")
    desk.published()
    assert swiss.members("2023-11-23") == top(21) - s(5)
    assert swiss.tiers("2023-11-27") == (top(21) - s(5), s(range(22, 52)))
    desk.verified()


def test_every_day_of_an_eventful_month_is_explained(desk):
    swiss = eventful(desk, 0)
    desk.published()
    for day in sessions("2023-08-30", SUMMER["last"]):
        report = desk.explain("smi", day, series="PR")
        assert report.status == "ok"
        assert swiss.levels(day)["PR"] in " ".join(report.summary)
    assert "replacement" in str(desk.explain("smi", swiss.reviews("replacement")[0]))
    assert desk.explain("smi", "2023-09-15", series="DP").status == "ok"
