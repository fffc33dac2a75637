import pytest

from indexledger.domain.errors import Refused
from support.problems import raises_problem
from support.swiss import SUMMER, WINTER, Swiss, s, top

SMI, SMIM = top(20), s(range(21, 51))


@pytest.mark.parametrize("effective", ["2023-11-22", "2023-12-08", "2023-12-15"])
@pytest.mark.parametrize(
    ("index", "leaver", "joiner", "expected"),
    [
        ("smi", "S05", "S30", (SMI - s(5) | s(30), SMIM - s(30) | s(5))),  # they change places
        ("smi", "S05", "S60", (SMI - s(5) | s(60), SMIM)),
        ("smim", "S30", "S60", (SMI, SMIM - s(30) | s(60))),
    ],
)
def test_a_replacement_keeps_each_tiers_size_and_outlasts_the_review(desk, effective, index, leaver, joiner, expected):
    swiss = Swiss(desk, **WINTER | {"first": "2023-11-20"})
    swiss.decide("replace", index, effective, instrument=leaver, successor=joiner)
    desk.published()
    assert swiss.tiers(effective) == swiss.tiers("2023-12-20") == expected
    swiss.never_moves()


@pytest.mark.parametrize(("effective", "next_day"), [("2023-08-30", "2023-08-31"), ("2023-09-12", "2023-09-13")])
def test_a_removed_member_is_replaced_at_the_next_open_and_the_june_list_does_not_bring_it_back(
    desk, effective, next_day
):
    swiss = Swiss(desk, **SUMMER)
    swiss.decide("remove", "smi", effective, instrument="S05")
    desk.published()
    assert swiss.tiers(effective) == (SMI - s(5), SMIM)
    assert swiss.tiers(next_day) == swiss.tiers("2023-09-15") == (top(21) - s(5), s(range(22, 52)))
    swiss.never_moves()


def test_a_replacement_of_one_that_september_drops_anyway_leaves_twenty(desk):
    swiss = Swiss(desk, **SUMMER)
    swiss.decide("first-members", "smi", None, members=sorted(top(19) | s(23)))
    swiss.decide("replace", "smi", "2023-09-12", instrument="S23", successor="S30")
    desk.published()
    assert swiss.tiers("2023-09-15") == (top(19) | s(30), top(50) - top(19) - s(30))


@pytest.mark.parametrize("stays", [True, False])
def test_a_spun_off_line_is_given_a_seat_or_removed(desk, stays):
    closes = {"S05": {"2023-11-23": 80}, "LINE": {"2023-11-01": None, "2023-11-23": 20}}
    swiss = Swiss(desk, **WINTER, shares={"LINE": 95_000}, closes=closes)
    swiss.action("2023-11-23", "S05", "spin_off", other="LINE", new=1, old=1, price=20)
    desk.published(through="2023-11-23")
    if stays:
        swiss.decide("replace", "smim", "2023-11-24", instrument="S50", successor="LINE")
        swiss.decide("replace", "smi", "2023-11-24", instrument="S20", successor="LINE")
    else:
        swiss.decide("remove", "smi", "2023-11-24", instrument="LINE")
    desk.published()
    expected = (top(19) | {"LINE"}, s(range(20, 50))) if stays else (SMI, SMIM)
    assert swiss.tiers("2023-11-24") == swiss.tiers("2023-12-20") == expected
    swiss.never_moves()


def test_a_change_of_members_is_checked_against_the_index_that_it_names(desk):
    swiss = Swiss(desk, **WINTER)
    desk.published(through="2023-11-21")
    swiss.decide("replace", "smi", "2023-11-22", instrument="S05", successor="S30")
    for index, leaver, joiner, code, message in [
        ("smim", "S06", "S60", "invalid-decision", "S06 is not a member"),
        ("smi", "S05", "S60", "invalid-decision", "S05 is not a member"),
        ("smi", "S06", "S30", "invalid-decision", "S30 is a member already"),
        ("smim", "S31", "S06", "invalid-decision", "S06 is a member of an inner tier already"),
        (["smi", "smim"], "S06", "S60", "missing-option", "Name one index of the family"),
    ]:
        with raises_problem(Refused, code, saying=message):
            swiss.decide("replace", index, "2023-11-24", instrument=leaver, successor=joiner)
    swiss.decide("replace", "smim", "2023-11-24", instrument="S05", successor="S60")
    swiss.decide("replace", "smi-expanded", "2023-11-24", instrument="S06", successor="S59")
    desk.published(through="2023-11-24")
    assert swiss.tiers("2023-11-24") == (SMI - s(5, 6) | s(30, 59), SMIM - s(30) | s(60))


def test_a_withdrawn_decision_leaves_the_whole_family_as_it_was(desk):
    swiss = Swiss(desk, **WINTER)
    swiss.decide("replace", "smi", "2023-12-12", instrument="S05", successor="S30", id="D9")
    desk.published(through="2023-12-11")
    swiss.decide("withdraw", "smi", None, decision="D9")
    desk.published()
    assert swiss.tiers("2023-12-15") == (SMI, SMIM)


def test_a_postponed_review_keeps_the_figures_of_its_cut_off(desk):
    swiss = Swiss(desk, **WINTER)
    swiss.feed("shares", "2023-12-01,S30,71000,", "2023-12-11,S30,72000,")
    swiss.decide("postpone", "smi", "2023-12-15", until="2023-12-19")
    desk.published("smim")
    assert [swiss.shares(day, "smim")["S30"] for day in ("2023-12-18", "2023-12-19")] == [70_000, 71_000]


class TestFastEntry:
    @pytest.mark.parametrize(
        ("review", "latest", "too_late"),
        [
            ("2024-03-15", "2023-11-23", "2023-11-24"),
            ("2024-06-21", "2024-02-22", "2024-02-23"),
            ("2024-09-20", "2024-05-24", "2024-05-27"),
            ("2024-12-20", "2024-08-23", "2024-08-26"),
        ],
    )
    def test_the_table_of_listing_dates(self, desk, review, latest, too_late):
        swiss = Swiss(desk, first="2023-11-20", start="2023-11-20", last="2023-11-20")
        swiss.feed("instruments", "EARLY,CHF,XSWX,CH,common", "LATE,CHF,XSWX,CH,common")
        swiss.feed("prices", f"{latest},EARLY,100,1", f"{too_late},LATE,100,1")
        with raises_problem(
            Refused, "invalid-decision", instrument="LATE", saying=f"LATE must have been listed by {latest}"
        ):
            swiss.decide("fast-entry", "smi", review, instrument="S20", successor="LATE")
        assert (
            len(swiss.decide("fast-entry", "smi", review, instrument="S20", successor="EARLY").tables["decisions"].rows)
            == 3
        )

    def test_it_takes_effect_on_a_review_day_only(self, desk):
        with raises_problem(Refused, "invalid-decision", day="2023-12-14", saying="2023-12-14 is none"):
            Swiss(desk, **WINTER).decide("fast-entry", "smi", "2023-12-14", instrument="S20", successor="S60")

    def test_the_newcomer_is_capped_with_the_review_and_announced_with_it(self, desk):
        swiss = Swiss(desk, first="2023-08-21", start="2023-11-20", last="2023-12-20")
        swiss.feed("shares", "2023-11-21,S60,900000,")
        swiss.decide("fast-entry", "smim", "2023-12-15", instrument="S50", successor="S60")
        swiss.decide("fast-entry", "smi", "2023-12-15", instrument="S20", successor="S60")
        desk.published()
        assert swiss.tiers("2023-12-15") == (top(19) | s(60), s(range(20, 50)))
        assert swiss.weights("2023-12-15", "S60") == ["18.00"]
        announced = {row["instrument"]: row["index_shares"] for row in desk.announcement("smi", "2023-12-08").records()}
        assert announced == swiss.shares("2023-12-15") | {"S20": None}
        swiss.never_moves()
