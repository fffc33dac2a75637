"""A review waits for a share count, a fact or a volatility that is probably in another unit."""

import json
from importlib.resources import files

import pytest

from indexledger import Refused
from indexledger.domain.rulebook import Rulebook
from support.desk import text_file, weekdays
from support.problems import assert_waits, raises_problem

DAYS = weekdays("2024-01-01", 12)
# The reviews are on 5 and 12 January.
FRIDAYS = '[schedule]\nday = "every-friday"\n'
BY_FLOAT = '[weighting]\nkind = "float-capitalisation"\n'
TOP_TWO = '[selection]\nkind = "top"\nby = "float-capitalisation"\ncount = 2\n'
TIER = '[selection]\nkind = "tiers"\ntiers = [{ name = "x", size = 2, admit = 2, keep = 2 }]\nhold = "x"\n'
STAKE = '{ field = "stake", at_least = 0.32, range = [0, 1] }'


def market(desk, *later_counts):
    closes = [f"{day},{name},10,1000" for day in DAYS for name in "ABC"]
    desk.feed("prices", "\n".join(["date,instrument,close,volume", *closes]))
    counts = ["2023-12-01,A,3000", "2023-12-01,B,2000", "2023-12-01,C,1000", *later_counts]
    desk.feed("shares", "\n".join(["date,instrument,shares", *counts]))


def facts(desk, field, **values):
    rows = [f"2024-01-01,{name},{field},{value}" for name, value in values.items()]
    desk.feed("facts", "\n".join(["date,instrument,field,value", *rows]), decimal=".")


@pytest.mark.parametrize(
    ("parts", "counts", "day"),
    [
        (BY_FLOAT, ["2024-01-01,A,3"], "2024-01-01"),
        (FRIDAYS + BY_FLOAT, ["2024-01-03,A,24000"], "2024-01-05"),
        (FRIDAYS + BY_FLOAT, ["2024-01-03,A,3", "2024-01-04,A,3"], "2024-01-05"),
        (FRIDAYS + TOP_TWO, ["2024-01-03,A,3"], "2024-01-05"),
        (TOP_TWO, ["2023-12-15,A,3"], "2024-01-01"),
        (TIER, ["2023-12-15,A,3000000", "2023-12-18,A,3000"], "2024-01-01"),
        (BY_FLOAT + "[share_updates]\nalways = true", ["2024-01-03,A,3"], "2024-01-03"),
    ],
)
def test_a_share_count_that_moves_eightfold_waits_once(desk, parts, counts, day):
    desk.index(parts)
    market(desk, *counts)
    assert_waits(
        desk.publish(), "implausible-input", instrument="A", saying=f"In the review of {day}, A's count of shares moves"
    )
    assert len(desk.series()) == DAYS.index(day)

    desk.published(confirming=[day])
    desk.verified()


@pytest.mark.parametrize(
    ("parts", "counts", "action"),
    [
        (BY_FLOAT, ["2024-01-03,A,23999"], None),
        (BY_FLOAT, ["2024-01-03,A,3", "2024-01-04,A,3100"], None),
        (BY_FLOAT, ["2024-01-03,A,30000"], {"instrument": "A", "kind": "share_change"}),
        (BY_FLOAT, ["2024-01-03,A,30000"], {"instrument": "C", "kind": "merger", "other": "A", "new": 1, "old": 1}),
        (TOP_TWO, ["2024-01-03,C,1"], None),
        ("", ["2024-01-03,A,3"], None),
    ],
)
def test_a_count_that_is_explained_or_does_not_matter_holds_nothing_up(desk, parts, counts, action):
    desk.index(FRIDAYS + parts)
    market(desk, *counts)
    if action:
        desk.actions({"ex_date": "2024-01-03", **action})

    assert desk.publish().status == "ok"


@pytest.mark.parametrize(("count", "status"), [(30000, "ok"), (3000, "waiting")])
def test_a_count_is_expected_to_follow_a_split(desk, count, status):
    desk.index(BY_FLOAT)
    market(desk, f"2023-12-20,A,{count}")
    desk.actions({"ex_date": "2023-12-15", "instrument": "A", "kind": "split", "new": 10, "old": 1})

    assert desk.publish().status == status


def test_a_fact_outside_its_range_waits_until_it_is_replaced(desk):
    desk.index(f"[universe]\nfacts = [{STAKE}]")
    market(desk)
    facts(desk, "stake", A=1, B=12, C=-0.5)
    assert_waits(
        desk.publish(),
        "implausible-input",
        day="2024-01-01",
        saying=r"stake lies outside its range of 0 to 1 for B \(12\), C \(-0\.5\)",
    )

    right = "date,instrument,field,value\n2024-01-01,B,stake,0.12\n2024-01-01,C,stake,0.5"
    desk.feed("facts", right, replace=True, reason="As fractions")
    desk.published()
    assert set(desk.held("2024-01-01")) == {"A", "C"}


def test_a_confirmed_fact_holds_for_later_reviews_and_another_value_waits_again(desk):
    desk.index(f"{FRIDAYS}[universe]\nfacts = [{STAKE}]")
    market(desk)
    facts(desk, "stake", A=1, B=12)
    desk.feed("facts", "date,instrument,field,value\n2024-01-10,B,stake,13")
    desk.decide("confirm", effective="2024-01-01", reason="Checked")

    assert_waits(
        desk.publish(),
        "implausible-input",
        day="2024-01-12",
        instrument="B",
        saying=r"In the review of 2024-01-12, stake lies outside its range of 0 to 1 for B \(13\)",
    )
    desk.verified()


def test_the_facts_of_a_candidate_that_is_out_anyway_are_not_doubted(desk):
    desk.index(f'[universe]\nfacts = [{STAKE}, {{ field = "pool", equals = true }}]')
    market(desk)
    facts(desk, "stake", A=1, B=12, C=-1)
    facts(desk, "pool", A="true", B="false", C="false")

    assert desk.publish().status == "ok"


def test_a_share_of_foreign_turnover_in_percent_waits(desk):
    desk.index(TIER + "foreign_range = [0, 1]")
    market(desk)
    facts(desk, "foreign_turnover_share", A=30)

    assert_waits(
        desk.publish(),
        "implausible-input",
        day="2024-01-01",
        instrument="A",
        saying=r"foreign_turnover_share lies outside its range of 0 to 1 for A \(30\)",
    )


@pytest.mark.parametrize(
    ("limits", "says"),
    [("[1, 0]", "lowest value and then the highest"), ("[1]", "lowest value"), ("[1, 100]", "must lie within range")],
)
def test_a_range_must_fit_its_screen(desk, limits, says):
    with raises_problem(Refused, "invalid-rulebook", saying=says):
        desk.index(f'[universe]\nfacts = [{{ field = "stake", at_least = 0.32, range = {limits} }}]')


def test_a_rulebook_that_was_stored_before_ranges_is_like_the_built_in_one(desk):
    text = files("indexledger.adapters.rulebooks").joinpath("swiss-family-owned.toml").read_text()
    desk.create(text_file(text, "swiss.toml"))
    rules = desk._store().load("swiss-family-owned").rulebook
    stored = json.loads(rules.model_dump_json())
    assert [screen.pop("range") for screen in stored["universe"]["facts"]] == [None, ["0", "1"]]

    assert rules.is_like(Rulebook.model_validate_json(json.dumps(stored)))


@pytest.mark.parametrize(
    ("volatilities", "status"), [((20, 30, 0.25), "waiting"), ((20, 30, 25), "ok"), ((0.2, 5, 0.25), "ok")]
)
def test_volatilities_wait_where_they_mix_percentages_and_fractions(desk, volatilities, status):
    desk.index('[weighting]\nkind = "inverse-volatility"\nfact = "vol"')
    market(desk)
    facts(desk, "vol", **dict(zip("ABC", volatilities, strict=True)))
    report = desk.publish()

    assert report.status == status
    assert ("vol looks like a percentage for A, B" in " ".join(report.warnings)) == (status == "waiting")
    desk.published(confirming=["2024-01-01"] if status == "waiting" else [])


def test_a_screen_on_a_field_that_no_candidate_has_warns(desk):
    desk.index('[universe]\nfacts = [{ field = "tobacco", at_most = 5, if_missing = "pass" }]')
    market(desk)
    facts(desk, "tobacco_rev", A=80)
    said = "no candidate has the fact tobacco, so all pass its screen. The nearest field is tobacco_rev."
    assert said in " ".join(desk.publish(dry_run=True).warnings)

    facts(desk, "tobacco", A=80)
    assert "no candidate has" not in " ".join(desk.published().warnings)
