"""An amendment or a decision that falls between a selection and its rebalance.

In March 2024 the Fridays are the 1st, 8th, 15th, 22nd and 29th. Every index starts on Monday the 4th at 100.
"""

import pytest

from support.desk import Desk, rulebook, weekdays

START = "2024-03-04"
DAYS = weekdays(START, 20)
BY_FACT = '[weighting]\nkind = "fact"\nfield = "w"\n'


def schedule(day="third-friday", gap=0, more=""):
    return f'[schedule]\nday = "{day}"\ngap = {gap}\n{more}\n'


def prices(desk, **changes):
    """Each instrument closes at 100, and from each day of its changes at that close."""
    closes = {}
    for name, own in changes.items():
        latest = [max((day for day in own if day <= on), default=None) for on in DAYS]
        closes[name] = [own.get(day, 100) for day in latest]
    desk.closes(START, **closes)


def weights(desk, **by_name):
    desk.feed("facts", "\n".join(["date,instrument,field,value", *(f"{START},{n},w,{w}" for n, w in by_name.items())]))


def amend(desk, effective, parts, **options):
    rules = rulebook(parts, start=START, **options)
    return desk.decide("amend", index="x", effective=effective, rulebook=rules, reason="New rules")


def rebalances(desk):
    """Return the days after whose close the index holds other shares than the day before."""
    shares = [desk.held(day, "shares") for day in DAYS]
    return [day for day, before, after in zip(DAYS[1:], shares, shares[1:], strict=False) if before != after]


def rising(desk):
    """A gains each day, so that every rebalance trades."""
    desk.closes(START, A=[100 + n for n in range(20)], B=[100 - n for n in range(20)])


@pytest.fixture(params=["2024-03-04", "2024-03-11"], ids=["decided early", "decided on its eve"])
def known_after(request):
    return request.param


@pytest.mark.parametrize(
    ("old", "new", "rebalanced"),
    [
        pytest.param(schedule(), schedule(gap=5), ["2024-03-15"], id="the new selection day has passed"),
        pytest.param(schedule(gap=5), schedule(), ["2024-03-15"], id="both schedules select"),
        pytest.param(schedule(gap=5), schedule("fourth-friday"), ["2024-03-22"], id="a selected review moves later"),
        pytest.param(schedule("second-friday"), schedule(), ["2024-03-08"], id="the month's review is over"),
        pytest.param(schedule(), schedule("second-friday"), ["2024-03-15"], id="the new rebalance day has passed"),
        pytest.param(schedule(gap=5), "", ["2024-03-15"], id="a selected review outlives its schedule"),
        pytest.param(schedule(), schedule(more="months = [6]"), [], id="the new schedule has no review"),
        pytest.param("", schedule(gap=5), ["2024-03-15"], id="a first schedule"),
    ],
)
def test_a_new_schedule_neither_drops_a_review_nor_runs_it_twice(desk, known_after, old, new, rebalanced):
    desk.index(old, start=START)
    rising(desk)
    desk.published(through=known_after)
    amend(desk, "2024-03-12", new)
    listed = desk.schedule(first="2024-03-05", last=DAYS[-1]).records()
    desk.published()

    assert rebalances(desk) == rebalanced
    assert [str(row["date"]) for row in listed if row["event"] == "rebalance"] == rebalanced
    desk.verified()


@pytest.mark.parametrize(
    ("old", "new", "rebalanced"),
    [
        (schedule(), schedule(gap=5), ["2024-03-15"]),
        (schedule(gap=5), schedule("fourth-friday"), ["2024-03-22"]),
        (schedule("second-friday"), schedule(), ["2024-03-08"]),
    ],
)
def test_a_blend_is_rebalanced_once_across_a_new_schedule(desk, old, new, rebalanced):
    legs = '{ index = "A", outside = true, weight_pct = 50 }, { index = "B", outside = true, weight_pct = 50 }'
    method = f'[method]\nkind = "long-short"\nlegs = [{legs}]\n'
    series = '[{ name = "ER", returns = "excess" }]'
    desk.index(method + old, start=START, series=series)
    rising(desk)
    amend(desk, "2024-03-12", method + new, series=series)
    desk.published()

    assert rebalances(desk) == rebalanced


def capped(cap_pct):
    return f"{schedule(gap=5)}{BY_FACT}[caps]\ncap_pct = {cap_pct}\n"


def eighty_twenty(desk, through):
    """A would weigh 80% but for the cap of 50%. It gains a tenth after the rebalance of the 15th."""
    desk.index(capped(50), start=START)
    prices(desk, A={"2024-03-18": 110}, B={})
    weights(desk, A=8, B=2)
    desk.published(through=through)


def test_an_amended_cap_reaches_the_review_that_is_selected(desk, known_after):
    eighty_twenty(desk, known_after)
    amend(desk, "2024-03-13", capped(70))

    assert "follow decision D1" in " ".join(desk.published().warnings)
    assert desk.series()[-1] == desk.series(view="corrected")[-1] == "107.00"
    desk.verified()


@pytest.mark.parametrize("day", ["2024-03-19", "2024-03-25"], ids=["before it is selected again", "after"])
def test_a_review_that_was_never_carried_out_is_not_shown_as_in_force(desk, day):
    desk.index(schedule(gap=5), start=START)
    rising(desk)
    amend(desk, "2024-03-12", schedule("last-friday", gap=5))
    desk.published()

    in_force = [row["kind"] for row in desk.explain("x", day).tables["reviews"].records() if row["in_force"]]

    assert in_force == ["start"]
    assert [row["replaced_by"] for row in desk.reviews("x").records()] == [None, "the selection of 2024-03-22", None]


def test_an_amendment_leaves_a_review_alone_that_it_does_not_bear_on(desk):
    eighty_twenty(desk, "2024-03-11")
    amend(desk, "2024-03-13", capped(50) + "[rounding]\nlevel = 3")
    desk.published()

    assert [row["kind"] for row in desk.reviews("x").records()].count("ordinary") == 1


def relax(desk, effective="2024-03-14", **options):
    return desk.decide("relax-caps", effective=effective, cap_pct=80, reason="Less turnover", **options)


def test_caps_that_are_relaxed_after_the_selection_count(desk, known_after):
    eighty_twenty(desk, known_after)
    relax(desk)
    desk.published()

    assert desk.series()[-1] == "108.00"
    desk.verified()


def test_a_relaxation_that_is_withdrawn_after_the_selection_does_not_count(desk):
    eighty_twenty(desk, "2024-03-05")
    relax(desk)
    desk.published(through="2024-03-11")
    desk.decide("withdraw", decision="D1", reason="Not needed")
    desk.published()

    assert desk.series()[-1] == "105.00"
    desk.verified()


def test_a_relaxation_that_comes_as_a_correction_restates_the_rebalance(desk):
    eighty_twenty(desk, DAYS[-1])
    relax(desk)
    desk.approve("D1", actor="oversight")

    assert (desk.series(view="first-published")[-1], desk.series()[-1]) == ("105.00", "108.00")
    desk.verified()


def test_a_relaxation_reaches_a_rebalance_that_is_postponed_to_its_day(desk):
    eighty_twenty(desk, "2024-03-11")
    desk.decide("postpone", effective="2024-03-15", until="2024-03-20", reason="A strike")
    relax(desk, "2024-03-20")
    desk.published()

    assert f"{desk.held('2024-03-20')['A']:.2f}" == "0.80"


def test_a_relaxation_with_no_review_under_way_is_pointed_out(desk):
    eighty_twenty(desk, "2024-03-19")

    assert "no review is scheduled" in " ".join(relax(desk, "2024-03-21").warnings)
    assert not relax(desk, "2024-04-15").warnings


def test_a_review_that_is_selected_again_keeps_the_committee_s_change_of_members(desk):
    desk.index(capped(50), start=START)
    prices(desk, A={}, B={}, C={})
    weights(desk, A=8, B=1, C=1)
    desk.decide("remove", instrument="C", effective="2024-03-11", reason="A fraud")
    amend(desk, "2024-03-13", capped(70))
    desk.published()

    assert {name: f"{weight:.2f}" for name, weight in desk.held("2024-03-15").items()} == {"A": "0.70", "B": "0.30"}
    desk.verified()


def test_a_review_that_is_selected_again_uses_the_inputs_of_its_selection_day(desk, tmp_path):
    eighty_twenty(desk, "2024-03-11")
    desk.feed("facts", "date,instrument,field,value\n2024-03-12,A,w,1")
    amend(desk, "2024-03-13", capped(90))
    desk.published()
    desk.pack("x", output=tmp_path / "pack.zip")

    assert desk.series()[-1] == "108.00"
    with Desk(tmp_path / "other.db") as stranger:
        assert stranger.verify_pack(tmp_path / "pack.zip").status == "ok"


def test_an_amendment_that_moves_a_postponed_rebalance_says_so(desk):
    eighty_twenty(desk, "2024-03-05")
    desk.decide("postpone", effective="2024-03-15", until="2024-03-20", reason="A strike")

    report = amend(desk, "2024-03-06", capped(50).replace("third", "fourth"))

    assert "D1 (postpone) is for the rebalance of 2024-03-15" in " ".join(report.warnings)


def test_a_change_of_members_that_has_nothing_to_change_is_reported_on_its_day(desk):
    desk.index(start=START)
    prices(desk, A={}, B={})
    desk.decide("remove", instrument="Z", effective="2024-03-06", reason="A fraud")

    assert "D1 is not carried out in full on 2024-03-06, since Z is no member" in " ".join(desk.published().warnings)


@pytest.mark.parametrize("published", [START, "2024-03-21"], ids=["decided early", "decided on its eve"])
def test_a_new_holiday_neither_drops_a_review_nor_brings_it_forward_to_before_the_amendment(desk, published):
    monthly = schedule("fourth-friday", more='if_closed = "previous"')
    desk.index(monthly, start=START)
    prices(desk, A={"2024-03-05": 150}, B={})
    desk.published(through=published)
    amend(desk, "2024-03-22", f'{monthly}[calendar]\nholidays = ["03-22"]')
    desk.published()

    assert [f"{desk.held(day)['A']:.2f}" for day in ("2024-03-21", "2024-03-25")] == ["0.60", "0.50"]
    desk.verified()


def test_a_new_holiday_moves_the_selection_day_of_a_review_under_way(desk, known_after):
    eighty_twenty(desk, known_after)
    amend(desk, "2024-03-13", f'{capped(50)}[calendar]\nholidays = ["03-14"]')
    desk.published()

    selections = [str(row["selection_day"]) for row in desk.reviews("x").records() if row["kind"] == "ordinary"]
    assert sorted(selections) == ["2024-03-07", "2024-03-08"]
    desk.verified()


def test_a_review_runs_on_its_old_days_once_the_amendment_that_selected_it_early_is_withdrawn(desk):
    desk.index(schedule(), start=START)
    rising(desk)
    amend(desk, "2024-03-12", schedule(gap=5))
    desk.published(through="2024-03-13")
    desk.decide("withdraw", decision="D1", reason="Never announced")
    desk.approve("D2", actor="oversight")
    desk.published()

    assert rebalances(desk) == ["2024-03-15"]
    desk.verified()


def test_a_review_that_is_selected_again_on_its_first_step_phases_in_from_the_close_before(desk):
    phased = '[phase_in]\ndays = 2\nstart_weights = "previous-close"\n'
    desk.index(capped(50) + phased, start=START)
    prices(desk, A={"2024-03-15": 125}, B={})
    weights(desk, A=8, B=2)
    amend(desk, "2024-03-15", capped(70) + phased)
    desk.published()

    # A weighed 50% on the 14th, so it is half way to 70%.
    assert f"{desk.held('2024-03-15')['A']:.4f}" == "0.6000"
