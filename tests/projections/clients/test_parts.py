"""Fixed shares, dated counts, caps on groups, buffers, schedules and steps."""

import random
from datetime import date
from decimal import Decimal as D

import pytest

from indexledger import Refused
from indexledger.domain.numbers import exact
from indexledger.projections.formulas.group_caps import Grouping, capped_in_groups
from support.desk import near, text_file
from support.problems import assert_waits, raises_problem

BY_SIZE = '[weighting]\nkind = "fact"\nfield = "size"\n'
FIXED = '[schedule]\nday = "first-thursday"\ngap = 2\n[weighting]\nfixed_on = "selection"\n'


def facts(desk, field, day="2024-01-01", **values):
    desk.feed(
        "facts", "\n".join(["date,instrument,field,value", *(f"{day},{n},{field},{v}" for n, v in values.items())])
    )


def sized(desk, caps, **sizes):
    desk.index(BY_SIZE + f"[caps]\n{caps}")
    desk.closes(**{name: [100] for name in sizes})
    facts(desk, "size", **sizes)


@pytest.mark.parametrize("method", ["divisor", "standard"])
def test_shares_fixed_at_selection_drift_until_they_are_bought(desk, method):
    """Equal on the 2nd. A then gains 20% and splits, so it is bought at 6 to 5 on the 4th."""
    desk.index(FIXED + f'[method]\nkind = "{method}"')
    desk.closes(A=[80, 100, 120, 60, 66], B=[100] * 5)
    desk.actions({"ex_date": "2024-01-04", "instrument": "A", "kind": "split", "new": 2, "old": 1})
    desk.published()

    assert near(desk.held("2024-01-04"), {"A": 6 / 11, "B": 5 / 11})
    assert desk.series()[-2:] == ["125.00", "131.82"]
    desk.verified()


def test_a_successor_takes_over_fixed_shares_that_are_not_bought_yet(desk):
    desk.index(FIXED)
    desk.closes(A=[100, 100, 120, 120], B=[100] * 4, C=[None, None, 10, 11])
    desk.decide("replace", instrument="A", successor="C", effective="2024-01-03", reason="A bid")
    desk.published()

    assert near(desk.held("2024-01-04"), {"C": 132 / 232, "B": 100 / 232})


def test_each_count_takes_effect_after_the_close_of_its_date(desk):
    """A's count goes from 100 to 101 on the 2nd, so its 10% of the 3rd are worth 10.1 ÷ 201."""
    desk.index('[weighting]\nkind = "float-capitalisation"\n[share_updates]\nalways = true')
    desk.feed("shares", "date,A,B\n2024-01-01,100,100\n2024-01-02,101,100")
    desk.closes(A=[100, 100, 110], B=[100] * 3)
    desk.published()

    assert desk.series() == ["100.00", "100.00", "105.02"]
    assert [row["members"] for row in desk.reviews("x").records()] == [2, 1]
    assert desk.held("2024-01-02", "shares", at="close") == {"A": 100, "B": 100}


def test_a_group_and_its_largest_member_are_capped_together(desk):
    """Banks have 50%, of which A can take 30%. The other two share the rest by 12 to 8."""
    sized(desk, 'cap_pct = 30\ngroups = [{ by = "trade", cap_pct = 50 }]', A=60, B=15, C=5, D=12, E=8)
    assert_waits(desk.publish(), "no-group", field="trade", day="2024-01-01", saying="needs that of A, B, C, D, E")
    facts(desk, "trade", A="banks", B="banks", C="banks", D="food", E="oil")
    desk.published()

    assert near(desk.held("2024-01-01"), {"A": 0.3, "B": 0.15, "C": 0.05, "D": 0.3, "E": 0.2})


def test_group_caps_that_cannot_be_met_wait_for_the_committee(desk):
    sized(desk, 'groups = [{ by = "country", cap_pct = 40 }]', A=3, B=1)
    desk.feed("instruments", "instrument,currency,country\nA,EUR,DE\nB,EUR,FR")
    assert_waits(desk.publish(), "caps-cannot-be-met", day="2024-01-01")
    desk.decide("relax-caps", effective="2024-01-01", cap_pct=60, reason="Two countries")
    desk.published()

    assert near(desk.held("2024-01-01"), {"A": 0.6, "B": 0.4})


@pytest.mark.parametrize("seed", range(20))
def test_under_two_groupings_every_cap_holds_and_only_groups_at_their_cap_give_way(seed):
    draw, names = random.Random(seed), [str(n) for n in range(24)]
    uncapped, cap, tiny = {name: D(draw.randrange(1, 30) ** 2) for name in names}, D("0.09"), D("1e-20")
    sectors = Grouping([names[n::4] for n in range(4)], D("0.28"))
    countries = Grouping([names[n : n + 8] for n in range(0, 24, 8)], D("0.36"))
    with exact():
        weights = capped_in_groups(uncapped, dict.fromkeys(names, cap), [sectors, countries])
        room = {tuple(g): each.cap - sum(weights[n] for n in g) for each in (sectors, countries) for g in each.groups}
        scales = {name: weights[name] / uncapped[name] for name in names}
        free = [n for n in names if weights[n] < cap - tiny and all(room[g] > tiny for g in room if n in g)]

        assert abs(sum(weights.values()) - 1) < tiny and max(weights.values()) <= cap and min(room.values()) > -tiny
        assert all(max(scales.values()) - scales[name] < tiny for name in free)


def test_the_ucits_rule_keeps_the_largest_at_ten_percent_and_the_others_at_five(desk):
    """Four take 10%, which is all of the 40%. The fifth and sixth come down to 5%, and twenty share 50%."""
    large, small = dict(zip("ABCDEF", range(200, 140, -10), strict=True)), {f"S{n}": 10 for n in range(20)}
    sized(desk, "ucits = true", **large, **small)
    desk.published()

    due = {**dict.fromkeys("ABCD", 0.1), "E": 0.05, "F": 0.05, **dict.fromkeys(small, 0.025)}
    assert near(desk.held("2024-01-01"), due)


def test_a_member_without_the_fact_that_weighs_it_waits(desk):
    sized(desk, "", A=3, B=0)

    assert_waits(desk.publish(), "no-weight", field="size", day="2024-01-01", instrument="B")


@pytest.mark.parametrize(("close_of_b", "members"), [(25, "AB"), (5, "AC")])
def test_a_member_inside_the_buffer_keeps_its_seat(desk, close_of_b, members):
    """B falls from second to third, or to fourth."""
    top = 'kind = "top"\nby = "close"\ncount = 2\nadmit = 1\nkeep = 3'
    desk.index(f'[schedule]\nday = "first-tuesday"\n[selection]\n{top}\n[checks]\noff = ["likely-split"]')
    desk.closes(A=[40, 40], B=[30, close_of_b], C=[20, 28], D=[10, 10])
    desk.published()

    assert "".join(desk.held("2024-01-02")) == members


@pytest.mark.parametrize(
    ("schedule", "days"),
    [
        ('day = "last-friday"', ["04-02", "04-26"]),
        ('day = "last-friday"\nif_closed = "previous"', ["03-28", "04-26"]),
        ('day = "last-weekday"', ["03-28", "04-30"]),
        ('months = [4]\nday = "first-day"\noffset = -2', ["03-27"]),
        ('months = [3]\nday = "third-friday"\noffset = 10', ["04-02"]),
        ('months = [4]\nday = "every-monday"', ["04-02", "04-08", "04-15", "04-22", "04-29"]),
        ('months = [3]\nday = "every-day"', ["03-25", "03-26", "03-27", "03-28"]),
    ],
)
def test_schedules_around_easter_2024(desk, schedule, days):
    """Good Friday is 29 March."""
    desk.index(f'[calendar]\nholidays = ["good-friday", "easter-monday"]\n[schedule]\n{schedule}')
    rows = desk.schedule("x", first="2024-03-25", last="2024-04-30").records()

    assert [f"{row['date']:%m-%d}" for row in rows if row["event"] == "rebalance"] == days


def test_daily_resets_are_the_same_one_day_at_a_time(desk):
    """Equal again each evening: A's +10% and −10% give 5% up and 5% down."""
    desk.index('[schedule]\nday = "every-day"')
    desk.closes(A=[100, 110, 99, 99], B=[100] * 4)
    for day in range(1, 5):
        desk.published(through=date(2024, 1, day))

    assert desk.series() == ["100.00", "105.00", "99.75", "99.75"]
    assert len(desk.reviews("x").rows) == 4
    desk.verified()


def test_levels_are_published_in_steps_and_carried_unrounded(desk):
    desk.index("[rounding]\nstep = 0.05")
    desk.closes(A=[1000, "1000.24", "1000.25", "1000.74"])
    desk.published()
    desk.import_("ticks", text_file("time,instrument,price\n2024-01-05T10:00:00Z,A,1001.3", "ticks.csv"))

    assert desk.series() == ["100.00", "100.00", "100.05", "100.05"]
    assert desk.series(intraday=True)[-1] == "100.15"
    assert desk.explain("x", "2024-01-03").status == "ok"
    desk.verified()


@pytest.mark.parametrize(
    ("parts", "why"),
    [
        ("[rounding]\nstep = 0.005", "more decimals than level"),
        ('[selection]\nkind = "given"\n[universe]\ncountries = ["DE"]', "leave out"),
        ('[weighting]\nkind = "one-share"\nfixed_on = "selection"', "sets shares already"),
        ('[selection]\nkind = "top"\nby = "close"\ncount = 2\nkeep = 3', "keep needs admit"),
        ('[schedule]\nday = "every-sunday"', "every-friday"),
    ],
)
def test_parts_that_do_not_fit_are_refused(desk, parts, why):
    with raises_problem(Refused, "invalid-rulebook", saying=why):
        desk.index(parts)
