import os
import re
from datetime import date
from decimal import Decimal
from random import Random

import pytest

from indexledger.adapters.rulebooks import (
    Overrides,
    built_in_family,
    built_in_names,
    built_in_text,
    load_family,
    load_policy,
    parse_family,
    parse_policy,
)
from indexledger.domain.errors import Refused
from indexledger.domain.policies import PRESETS
from support.input_files import unpacked
from support.problems import raises_problem

SERIES = '[[series]]\nname = "PR"\nreturns = "price"\n'
TOP = 'currency = "CHF"\nstart = 2024-01-15\n'
GIVEN = Overrides(start=date(2024, 1, 15), currency="CHF")
FAMILY = f"""name = "swiss"
{TOP}
[rounding]
level = 4
divisor = 8
[selection]
kind = "tiers"
tiers = [{{name = "swiss-20", size = 2, admit = 1, keep = 3}}, {{name = "wide", size = 4, admit = 3, keep = 5}}]
hold = "swiss-20"
{SERIES}
[[index]]
name = "swiss-20"
rounding.level = 2

[[index]]
name = "wide"
selection = {{hold = "wide", less = "swiss-20"}}

[[index]]
series = [{{name = "ER", returns = "excess"}}]
selection = {{kind = "all"}}
[index.method]
kind = "long-short"
cash_rate = "SARON"
legs = [{{index = "wide", series = "PR", weight_pct = 100}}, {{index = "other", series = "PR", weight_pct = -100}}]
"""


def parsed(text, **overrides):
    return parse_family(text.encode(), "my index.toml", Overrides(**overrides)).rulebooks


def problems(text, **overrides):
    with pytest.raises(Refused) as refused:
        parsed(text, **overrides)
    return list(refused.value.problems)


@pytest.mark.parametrize("name", built_in_names())
def test_every_built_in_rulebook_loads(name):
    family = built_in_family(name, GIVEN)
    assert family.rulebooks
    assert unpacked(family.document.compressed).decode() == built_in_text(name)


def test_defaults_and_exact_numbers():
    (rules,) = parsed(f"{TOP}base_level = 0.1\n[method]\nfee_pct = 0.7\n[weighting]\n[selection]\n{SERIES}")
    assert (rules.name, rules.base_level, rules.method.fee_pct) == ("my-index", Decimal("0.1"), Decimal("0.7"))
    assert (rules.method.kind, rules.selection.kind, rules.weighting.kind) == ("divisor", "all", "equal")


def test_options_override_the_file():
    text = f'{TOP}[calendar]\ncalculation = "XSWX"\nholidays = ["12-24"]\n{SERIES}'
    policy = PRESETS["never-restate"]
    (rules,) = parsed(text, id="x", currency="eur", base_level=Decimal(5), calendar="xetr, XLON", policy=policy)
    assert (rules.name, rules.currency, rules.base_level, rules.policy) == ("x", "EUR", 5, policy)
    assert (rules.calendar.calculation, rules.calendar.holidays) == (("XETR", "XLON"), ("12-24",))
    assert parsed(text, calendar="weekdays")[0].calendar.calculation == ()
    found = problems(text, id="a b", calendar="Zurich")
    assert [problem.code for problem in found] == ["invalid-option", "invalid-option"]
    assert [problem.options[0].name for problem in found] == ["id", "calendar"]


def test_a_template_asks_for_its_options():
    found = problems(SERIES)
    assert [problem.code for problem in found] == ["missing-option", "missing-option"]
    assert [option.name for problem in found for option in problem.options] == ["currency", "start"]


def test_a_family_shares_its_keys():
    first, second, third = parsed(FAMILY)
    assert (first.rounding.level, first.rounding.divisor, second.rounding.level) == (2, 8, 4)
    assert (second.selection.hold, len(second.selection.tiers)) == ("wide", 2)
    assert (third.name, third.selection.kind, [series.name for series in third.series]) == ("swiss", "all", ["ER"])


def test_an_id_renames_a_family_and_its_references():
    first, second, third = parsed(FAMILY, id="test")
    assert (first.name, second.name, third.name) == ("test-20", "test-wide", "test")
    assert [tier.name for tier in second.selection.tiers] == ["test-20", "test-wide"]
    assert (second.selection.hold, second.selection.less) == ("test-wide", "test-20")
    assert third.children == ("test-wide", "other")


def test_a_familys_mistakes_are_placed_and_told_once():
    shared, own = problems(FAMILY.replace("divisor = 8", "divisor = 80").replace("rounding.level", "rounding.levle"))[
        ::-1
    ]
    assert shared == "my index.toml, line 7: rounding.divisor: must be at most 20, not 80."
    assert own.startswith("my index.toml, line 18: rounding.levle: there is no such key. Did you mean level?")
    assert shared.code == own.code == "invalid-rulebook"
    with raises_problem(Refused, "invalid-rulebook", saying="its own `name`"):
        parsed(f"{TOP}{SERIES}[[index]]\n[[index]]\n")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("base_level = true", "base_level: needs a number, not true"),
        ("base_level = nan", "needs a number"),
        ("base_level = 0", "must be above 0"),
        ("live = 20240115", "live: needs a date"),
        ('live = "86400"', "live: needs a date"),
        ("phase_in.days = 2.5", "needs a whole number"),
        ("universe.leavers_return = 1", "needs true or false"),
        ('universe.members = "NESN"', "needs a list"),
        ('weighting.kind = "eqal"', "Did you mean equal? Choose from: equal, float-capitalisation"),
        ('weighting = "equal"', "needs a table"),
        ("selection.count = 3", 'no such key with kind = "all"'),
        ('selection = {kind = "top", count = 0, by = "close"}', "selection.count: must be at least 1"),
        ('schedule = {months = [3, 13], day = "last-day"}', "schedule.months[2]: must be at most 12"),
        ('policy = "lenient"', "choose from restate-all"),
        ('intraday.zone = "Europe/Zug"', "no time zone"),
        ("intraday.opens = 9", "needs a time"),
        ("withholding_pct.ch = 35", "two capital letters"),
        ("base_level = 1,5", "not valid TOML"),
    ],
)
def test_a_mistake_names_its_line_key_and_way_out(line, said):
    (problem,) = problems(f"{TOP}{line}\n{SERIES}")
    assert (problem.code, problem.place.file, problem.place.line) == ("invalid-rulebook", "my index.toml", 3)
    assert problem.startswith("my index.toml, line 3: ")
    assert said in problem


def test_a_series_isin_is_checked():
    assert parsed(f'{TOP}{SERIES}isin = "CH0009980894"')[0].series[0].isin == "CH0009980894"
    with raises_problem(
        Refused, "invalid-rulebook", line="6", field="series[1].isin", saying="CH0009980895 is mistyped"
    ):
        parsed(f'{TOP}{SERIES}isin = "CH0009980895"')


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_rulebooks_saved_on_windows(tmp_path, encoding):
    (path := tmp_path / "own.toml").write_text(f'title = "Aktionär €"\n{TOP}{SERIES}', encoding, newline="\r\n")
    assert load_family(str(path), Overrides()).rulebooks[0].title == "Aktionär €"


def test_another_code_page_is_not_guessed():
    with raises_problem(Refused, "file-encoding", saying="Save it as UTF-8"):
        parse_family(f'title = "Индекс"\n{TOP}{SERIES}'.encode("cp1251"), "own.toml", Overrides())


def test_a_built_in_name_is_never_a_path(tmp_path):
    (tmp_path / "own.toml").write_text(TOP + SERIES)
    with raises_problem(Refused, "no-such-rulebook"):
        built_in_family(str(tmp_path / "own"), GIVEN)
    with raises_problem(Refused, "no-such-rulebook", saying=r"Did you mean equal-weight\?"):
        load_family("equal-wieght", GIVEN)


def test_policies(tmp_path):
    (path := tmp_path / "house.toml").write_text("[policy]\nwindow = 3\nmaterial_bp = 2.5\n")
    policy = load_policy(path)
    assert (policy.name, policy.window, policy.material_bp) == ("house", 3, Decimal("2.5"))
    assert parse_policy(b"window = 3\nmaterial_bp = 2.5", "house.toml") == policy
    assert load_policy("two-day-window").window == 2
    with raises_problem(
        Refused,
        "invalid-rulebook",
        file="house.toml",
        line="2",
        field="windwo",
        saying=r"line 2: windwo: .*Did you mean window\?",
    ):
        parse_policy(b"[policy]\nwindwo = 3", "house.toml")


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 100_000,
        "a." * 100_000 + "a = 1",
        "a = " + "9" * 5000,
        "a = 1e99999999999999999999",
        "#" * (2 << 20),
    ],
    ids=["lists", "keys", "digits", "exponent", "size"],
)
def test_limits(text):
    (problem,) = problems(text)
    assert problem.code == ("too-large" if len(text) > 1 << 20 else "invalid-rulebook")
    assert re.search("deep|too long|limit", problem)


def test_a_damaged_rulebook_loads_or_is_refused():
    values = ["true", "-1", "0", "1e400", "inf", '""', '"x"', '"\\u0000"', "[]", "[[1]]", "[{}]", "{}", "{kind = []}"]
    values += ["0001-01-01", "2024-01-15T00:00:00Z", "09:00:00", '"25:00"', '"2024-02-30"', "0x" + "f" * 5000, '"../x"']
    texts, loaded = [FAMILY, *map(built_in_text, built_in_names())], 0
    for seed in range(5 * int(os.environ.get("INDEXLEDGER_FUZZ", "60"))):
        random = Random(seed)
        rows = [row for row in random.choice(texts).splitlines() if row and not row.startswith("#")]
        for _ in range(random.randint(1, 3)):
            at, value = random.randrange(len(rows)), random.choice(values)
            changed = f"{rows[at].partition('=')[0].strip('[] ')} = {value}"
            rows[at] = random.choice([changed, changed, changed, "", random.choice(rows), rows[at][:-1]])
        try:
            family = parse_family("\n".join(rows).encode(), "own.toml", random.choice([GIVEN, Overrides(id="x")]))
            loaded += all(type(one).model_validate_json(one.model_dump_json()) == one for one in family.rulebooks)
        except Refused as refusal:
            assert not re.search("Input should|pydantic|Field required|cannot be read", str(refusal)), seed
    assert loaded
