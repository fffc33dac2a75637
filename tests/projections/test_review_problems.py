"""What a review waits for is data: a code, a place and remedies."""

from datetime import date

import pytest

from indexledger import Waiting
from indexledger.domain.numbers import exact
from indexledger.domain.problems import FILE, REASON, Remedy
from indexledger.domain.problems.codes import corrections, reviews
from indexledger.replay.views.views import history_at
from support.desk import text_file
from support.problems import raises_problem

START = date(2024, 1, 1)
RELAX_CAPS = Remedy("decide", kind="relax-caps", index="x", effective=START, reason=REASON)
TOP_ONE = '[schedule]\nday = "first-friday"\nmonths = [1]\n[selection]\nkind = "top"\nby = "close"\ncount = 1'


def importing(kind):
    return Remedy("import", kind=kind, data=FILE)


@pytest.mark.parametrize(
    ("rules", "code", "remedies"),
    [
        ("[universe]\nminimum = 3", reviews.TOO_FEW_MEMBERS, (RELAX_CAPS,)),
        ("[caps]\ncap_pct = 40", reviews.CAPS_CANNOT_BE_MET, (RELAX_CAPS,)),
        ('[caps]\ngroups = [{ by = "sector", cap_pct = 60 }]', reviews.NO_GROUP, (importing("instruments"),)),
        ('[caps]\ngroups = [{ by = "theme", cap_pct = 60 }]', reviews.NO_GROUP, (importing("facts"),)),
        ('[weighting]\nkind = "fact"\nfield = "size"', reviews.NO_WEIGHT, (importing("facts"),)),
        ('[weighting]\nkind = "inverse-volatility"', reviews.NO_VOLATILITY, ()),
        ("[universe]\nliquidity = { days = 2, at_least = 1 }", reviews.NO_VOLUMES, ()),
        ('[universe]\nundescribed = "wait"', reviews.UNDESCRIBED_CANDIDATE, (importing("instruments"),)),
    ],
)
def test_a_review_that_waits_gives_its_code_its_day_and_its_remedies(desk, rules, code, remedies):
    desk.index(rules)
    desk.closes(A=[100], B=[50])

    problem = desk.wait_of(code)

    assert problem.place.day == START
    assert problem.remedies == remedies


def test_a_view_that_goes_on_from_a_saved_state_still_knows_whom_its_reviews_moved(desk):
    # A is selected on 5 January, and replaced in February. With B's right close, A would have left in January.
    desk.index(TOP_ONE)
    desk.closes(A=[100] * 30, B=[99] * 30, C=[50] * 30)
    desk.published(through="2024-02-02")
    desk.decide("replace", instrument="A", successor="C", effective="2024-02-07", reason="A is in doubt")
    desk.published()
    desk.correct("prices", text_file("date,instrument,close\n2024-01-05,B,101"), reason="A wrong close")
    desk.approve("C1", reviews="stand", reason="A is to stay", actor="oversight")

    view = history_at(desk._store(), "x").corrected()

    with exact():
        # This saves the state in which February begins, and the next calculation goes on from there.
        view.calculator_after(date(2024, 2, 2))
        with raises_problem(Waiting, corrections.INVALID_DECISION, day="2024-02-07"):
            view.calculator_after(date(2024, 2, 8))
