"""A table that the method does not use gives a warning, and no report describes it as applied."""

import pytest

from indexledger import Refused
from indexledger.adapters.reports.methodology import in_sentences
from indexledger.adapters.rulebooks import Overrides, built_in_family, built_in_names, parse_family
from indexledger.domain.rulebook.unused import unused_table_warnings
from support.desk import rulebook, text_file
from support.problems import raises_problem
from support.strategies import EXCESS

BLEND = '[method]\nkind = "long-short"\nlegs = [{ index = "P", outside = true, weight_pct = 100 }]\n'
EXPOSURE = '[method]\nkind = "exposure"\nunderlying = { index = "P", outside = true }\n'
PRICE = '[{ name = "PR", returns = "price" }]'
UNUSED = [
    (BLEND, EXCESS, "caps", "cap_pct = 37", "37%"),
    (BLEND, EXCESS, "phase_in", "days = 7", "7 equal"),
    (BLEND, EXCESS, "universe", 'countries = ["NZ"]', "NZ"),
    (EXPOSURE, EXCESS, "schedule", 'day = "third-friday"', "Friday"),
    ("", PRICE, "withholding_pct", "NZ = 15", "NZ"),
    ("", PRICE, "free_float", "threshold_pct = 37", "37%"),
    ("", PRICE, "dividend_points", "reset_month = 8", "August"),
]


@pytest.mark.parametrize(("method", "series", "table", "setting", "described_by"), UNUSED)
def test_it_is_named_at_creation_and_left_out_of_the_methodology(desk, method, series, table, setting, described_by):
    file = rulebook(f"{method}[{table}]\n{setting}", series=series)
    (rules,) = parse_family(file.data, file.name, Overrides()).rulebooks

    (warning,) = desk.create(file).warnings

    assert warning.startswith(f"x: [{table}] is not used")
    assert described_by not in " ".join(in_sentences(rules).values())


def test_a_run_and_an_amendment_name_it_too(desk):
    capped = rulebook(f"{BLEND}[caps]\ncap_pct = 50", series=EXCESS)
    phased = rulebook(f"{BLEND}[phase_in]\ndays = 2", series=EXCESS)

    ran = desk.run(capped, text_file("date,P\n2024-01-01,100", "prices.csv"))
    amended = desk.decide("amend", effective="2024-02-01", rulebook=phased, reason="Slower")

    assert "[caps] is not used" in " ".join(ran.warnings)
    assert "[phase_in] is not used" in " ".join(amended.warnings)


@pytest.mark.parametrize("name", built_in_names())
def test_no_built_in_rulebook_has_one(name):
    rulebooks = built_in_family(name, Overrides(start="2024-01-03", currency="CHF")).rulebooks

    assert [text for rules in rulebooks for text in unused_table_warnings(rules, rulebooks)] == []


def test_first_members_cannot_be_named_where_a_composition_gives_them(desk):
    desk.index('[selection]\nkind = "given"')

    with raises_problem(
        Refused, "invalid-decision", day="2024-01-01", saying="takes its first members from its compositions"
    ):
        desk.decide("first-members", members="A,B", reason="The launch")
