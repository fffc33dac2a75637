"""Whoever joins between reviews takes its caps, and a review under way fills a seat that falls vacant."""

from fractions import Fraction

import pytest

from support.desk import near, weekdays
from support.problems import assert_waits

DAYS = weekdays("2024-01-01", 15)
SECTORS = {"A": "Banks", "B": "Food", "C": "Cars", "D": "Oil", "E": "Media", "N": "Banks", "M": "Toys"}
FIVE = '[universe]\nmembers = ["A", "B", "C", "D", "E"]\n'
GROUPS = '[caps]\ngroups = [{ by = "sector", cap_pct = 30 }]\n'
BY_FLOAT = '[weighting]\nkind = "float-capitalisation"\n'
# The cut-off is 9 January, and the review day 15 January.
REVIEW = '[schedule]\nmonths = [1, 9]\nday = "third-monday"\ngap = 4\n'


def market(desk, counts=None, volumes=None, sectors=SECTORS):
    """Every instrument closes at 10 on each day."""
    counts = counts or dict.fromkeys(sectors, 100)
    described = [f"{name},EUR,{sectors.get(name, '')}" for name in counts]
    desk.feed("instruments", "\n".join(["instrument,currency,sector", *described]))
    prices = [f"{day},{name},10,{(volumes or {}).get(name, 1000)}" for day in DAYS for name in counts]
    desk.feed("prices", "\n".join(["date,instrument,close,volume", *prices]))
    desk.feed("shares", "\n".join(["date,instrument,shares", *(f"{DAYS[0]},{n},{x}" for n, x in counts.items())]))


def weighs(desk, day, index="x", **parts):
    """Whether the weights after a day's close are in the given proportions."""
    total = sum(parts.values())
    expected = {name: float(Fraction(part) / total) for name, part in parts.items()}
    return near(desk.held(day, index=index), expected)


def tiers(*sizes, hold="t0", less=""):
    each = ", ".join(f'{{ name = "t{n}", size = {s}, admit = {s}, keep = {s} }}' for n, s in enumerate(sizes))
    return f'[selection]\nkind = "tiers"\ntiers = [{each}]\nhold = "{hold}"\n' + (less and f'less = "{less}"\n')


def replace(desk, leaver, successor, day="2024-01-03"):
    desk.decide("replace", instrument=leaver, successor=successor, effective=day, reason="A bid")


def delist(desk, *names, day="2024-01-11"):
    desk.actions(*({"ex_date": day, "instrument": name, "kind": "delisting"} for name in names))


@pytest.mark.parametrize("parts", ["", '[method]\nkind = "standard"\n', BY_FLOAT])
def test_the_group_that_a_successor_joins_comes_down_to_its_cap(desk, parts):
    desk.index(FIVE + GROUPS + parts)
    market(desk)
    replace(desk, "B", "N")
    report = desk.published()

    assert weighs(desk, "2024-01-03", A=45, N=45, C=70, D=70, E=70)
    assert "the caps lower the weight of A, N" in " ".join(report.warnings)
    assert set(desk.series()) == {"100.00"}
    desk.verified()


def test_a_successor_in_a_group_with_room_takes_its_leavers_weight(desk):
    desk.index(FIVE + GROUPS)
    market(desk)
    replace(desk, "B", "M")
    desk.published()

    assert weighs(desk, "2024-01-03", A=1, M=1, C=1, D=1, E=1)


def test_a_successor_with_no_group_waits(desk):
    desk.index(FIVE + GROUPS)
    market(desk, sectors=SECTORS | {"N": ""})
    replace(desk, "B", "N")

    place = desk.wait_of("no-group").place
    assert (place.field, place.instrument, str(place.day)) == ("sector", "N", "2024-01-03")


def test_caps_that_cannot_be_met_wait_for_the_committee(desk):
    desk.index('[universe]\nmembers = ["A", "B"]\n[caps]\ngroups = [{ by = "sector", cap_pct = 50 }]')
    market(desk)
    replace(desk, "B", "N")
    assert_waits(
        desk.publish(),
        "caps-cannot-be-met",
        day="2024-01-03",
        remedies=["decide"],
        saying="decide relax-caps --index x --effective 2024-01-03",
    )

    desk.decide("relax-caps", effective="2024-01-03", reason="Only banks are left")
    desk.published()
    assert weighs(desk, "2024-01-03", A=1, N=1)


def test_an_added_member_keeps_its_capping_factor_when_its_shares_are_updated(desk):
    desk.index(f"{FIVE}{BY_FLOAT}[caps]\ncap_pct = 20")
    market(desk, dict.fromkeys("ABCDE", 100) | {"N": 500})
    desk.decide("add", instrument="N", effective="2024-01-03", reason="A new listing")
    desk.feed("shares", "date,instrument,shares\n2024-01-04,N,1000")
    desk.decide("update-shares", instrument="N", effective="2024-01-04", reason="A placement")
    desk.published()

    assert near(desk.held("2024-01-03", "shares"), dict.fromkeys("ABCDE", 100) | {"N": 125})
    assert desk.held("2024-01-04", "shares")["N"] == 250


def test_under_a_breach_rule_a_joiner_is_not_capped(desk):
    desk.index(f"{FIVE}{BY_FLOAT}[caps]\ncap_pct = 20\nbreach = {{ above_pct = 25 }}")
    market(desk, dict.fromkeys("ABCDE", 100) | {"N": 500})
    desk.decide("add", instrument="N", effective="2024-01-03", reason="A new listing")
    desk.published()

    assert weighs(desk, "2024-01-05", A=1, B=1, C=1, D=1, E=1, N=5)


@pytest.mark.parametrize(("together_pct", "weight"), [(100, 0.25), (80, 0.05)])
def test_a_joiner_keeps_to_the_ucits_rule(desk, together_pct, weight):
    """The four large members weigh 80% before N, and 60% with N at 25%: 85% together."""
    small = [f"S{number}" for number in range(5)]
    ucits = f"[caps]\nucits = {{ cap_pct = 25, together_pct = {together_pct} }}"
    desk.index(f"[universe]\nmembers = {[*'ABCD', *small]}\n{BY_FLOAT}{ucits}")
    market(desk, dict.fromkeys("ABCD", 200) | dict.fromkeys(small, 40) | {"N": 1000})
    desk.decide("add", instrument="N", effective="2024-01-03", reason="A new listing")
    desk.published()

    assert float(desk.held("2024-01-03")["N"]) == weight


@pytest.mark.parametrize("weighting", ["", BY_FLOAT, '[weighting]\nfixed_on = "selection"\n'])
def test_an_illiquid_successor_stays_under_its_cap_through_a_review_under_way(desk, weighting):
    caps = "[caps]\nilliquid = { adv_below = 1000, cap_pct = 4 }"
    desk.index(f"{FIVE}liquidity = {{ days = 2 }}\n{REVIEW}{weighting}{caps}")
    market(desk, volumes={"N": 1})
    replace(desk, "B", "N", "2024-01-11")
    desk.published()

    for day in ("2024-01-11", "2024-01-15"):
        assert weighs(desk, day, A=24, C=24, D=24, E=24, N=4)


def test_a_phase_in_does_not_lift_a_successor_over_its_cap(desk):
    caps = "[caps]\nilliquid = { adv_below = 1000, cap_pct = 4 }"
    desk.index(f"{FIVE}liquidity = {{ days = 2 }}\n{REVIEW}[phase_in]\ndays = 4\n{caps}")
    market(desk, volumes={"N": 1})
    replace(desk, "B", "N", "2024-01-15")
    desk.published()

    assert [float(desk.held(day)["N"]) for day in DAYS[10:14]] == [0.04] * 4


def test_two_successors_in_vacant_seats_are_capped_together(desk):
    desk.index(f"{REVIEW}{tiers(4)}{BY_FLOAT}[caps]\ncap_pct = 30")
    market(desk, dict.fromkeys("ABCD", 100) | {"N": 900, "M": 400})
    desk.decide("first-members", members=list("ABCD"), reason="The launch")
    delist(desk, "C", "D", day="2024-01-04")
    desk.published()

    assert weighs(desk, "2024-01-04", A=2, B=2, N=3, M=3)
    assert set(desk.series()) == {"100.00"}
    desk.verified()


def test_a_successor_in_a_vacant_seat_takes_its_groups_cap(desk):
    desk.index(f"{REVIEW}{tiers(5)}{BY_FLOAT}{GROUPS}")
    market(desk, dict.fromkeys("ABCDE", 100) | {"N": 50})
    delist(desk, "B", day="2024-01-04")
    desk.published()

    # The banks hold 150 of 450. They come down to 30% in the proportion of 2 to 1.
    assert weighs(desk, "2024-01-04", A=60, N=30, C=70, D=70, E=70)


RANKED = {"A": 600, "B": 500, "C": 400, "D": 300, "E": 200, "N": 100}


@pytest.mark.parametrize(
    "parts",
    [
        "",
        '[method]\nkind = "standard"\n',
        '[method]\nexits = "freeze"\n',
        '[weighting]\nkind = "one-share"\n',
        '[weighting]\nfixed_on = "selection"\n',
    ],
)
@pytest.mark.parametrize("day", ["2024-01-10", "2024-01-15"])
def test_a_review_under_way_fills_a_seat_and_the_change_cascades(desk, parts, day):
    desk.index(REVIEW + tiers(2, 4) + parts, name="inner")
    desk.index(REVIEW + tiers(2, 4, hold="t1", less="t0") + parts, name="mid")
    market(desk, RANKED)
    delist(desk, "B", day=day)
    desk.published()

    assert weighs(desk, "2024-01-15", "inner", A=1, C=1)
    assert weighs(desk, "2024-01-15", "mid", D=1, E=1)
    desk.verified()


def test_a_review_under_way_fills_the_seat_of_a_removed_member_by_the_successors_own_fact(desk):
    desk.index(f'{REVIEW}{tiers(2)}[weighting]\nkind = "fact"\nfield = "sales"\n[caps]\ncap_pct = 70')
    market(desk, RANKED)
    desk.feed("facts", "date,instrument,field,value\n2024-01-01,A,sales,1\n2024-01-01,B,sales,1\n2024-01-01,C,sales,9")
    desk.decide("remove", instrument="B", effective="2024-01-12", reason="A bid")
    for day in DAYS:
        desk.published(through=day)

    assert weighs(desk, "2024-01-15", A=3, C=7)
    desk.verified()


def test_a_successor_that_leaves_before_the_review_day_is_succeeded_in_turn(desk):
    desk.index(REVIEW + tiers(2))
    market(desk, RANKED)
    delist(desk, "B", day="2024-01-10")
    delist(desk, "C", day="2024-01-12")
    desk.published()

    assert weighs(desk, "2024-01-15", A=1, D=1)
