"""What `status` says in the morning."""

import pytest

from indexledger.domain.errors import Refused, Waiting
from support.desk import rulebook
from support.evening import PR, listed, set_clock
from support.evidence import files_of, table
from support.problems import raises_problem


@pytest.fixture
def friday(desk):
    """Published through Friday 2024-03-15."""
    set_clock(desk, "2024-03-15")
    desk.index(start="2024-03-15", series=PR)
    listed(desk, XETR="A", XPAR="B")
    listed(desk, "GBp", XLON="C")
    desk.feed("fx", "date,base,quote,rate\n2024-03-15,EUR,GBP,1")
    desk.closes("2024-03-15", A=[100], B=[100], C=[100])
    desk.published()
    return desk


def standing(desk, **options):
    row = desk.status(**options).records()[0]
    return row["state"], row["overdue_since"] and str(row["overdue_since"]), row["waits_for"]


@pytest.mark.parametrize("today", ["2024-03-16", "2024-03-18"])
def test_an_index_is_up_to_date_until_its_next_day_has_passed(friday, today):
    set_clock(friday, today)

    assert standing(friday, check=True)[:2] == ("up to date", None)


def test_an_overdue_index_says_which_exchanges_and_rates_it_needs(friday):
    set_clock(friday, "2024-03-19T00:01")
    needs = "the closes of 2024-03-18 from XETR, XLON, XPAR, and the rates of GBP"

    assert standing(friday) == standing(friday, state="overdue") == ("overdue", "2024-03-18", needs)
    with raises_problem(Waiting, "in-arrears", saying=f"x is overdue since 2024-03-18. It needs {needs}"):
        friday.status(check=True)


def test_an_index_that_waits_today_fails_the_check_and_one_that_is_ready_only_tomorrow(friday):
    set_clock(friday, "2024-03-18")
    friday.closes("2024-03-18", A=[101], C=[101])
    with raises_problem(Waiting, "in-arrears", saying=r"XPAR(.|\n)*GBP"):
        friday.status(check=True)

    friday.closes("2024-03-18", B=[101])
    friday.feed("fx", "date,base,quote,rate\n2024-03-18,EUR,GBP,1")
    assert standing(friday, check=True) == ("ready to publish", None, None)

    set_clock(friday, "2024-03-19")
    assert standing(friday, state="overdue") == ("ready to publish", "2024-03-18", None)
    with raises_problem(Waiting, "in-arrears", remedies=["publish"], saying="Run: indexledger publish"):
        friday.status(check=True)


def test_an_index_that_has_yet_to_start_is_not_late(desk):
    desk.create(rulebook(start="2099-03-02"))

    assert standing(desk, check=True) == ("up to date", None, "the closes of 2099-03-02")
    with raises_problem(Refused, "invalid-option", saying="Choose from: up to date"):
        desk.status(state="late")


def test_the_command_prints_the_table_and_then_ends_with_three(friday, cli):
    plain, checked = cli("status --format csv"), cli("status --check --format csv")

    assert (plain.status, checked.status, checked.out) == (0, 3, plain.out)
    assert "x is overdue since 2024-03-18" in checked.err


def test_a_pack_has_a_publication_that_carried_a_price_and_was_restated(desk, tmp_path):
    desk.index(series=PR)
    desk.closes(A=[100, None, 102], B=[100, 100, 100])
    desk.published()
    desk.fix("prices", "date,instrument,close\n2024-01-02,A,101")
    desk.pack("x", output=tmp_path / "pack.zip")

    assert table(files_of(tmp_path / "pack.zip"), "warnings", "date", "kind", "text") == [
        ["2024-01-02", "carried", "A"]
    ]
