import copy
import pickle
from datetime import date

import pytest

from indexledger import Refused
from indexledger.domain.problems import FILE, REASON, Option, Place, Placeholder, Problem, Remedy
from indexledger.domain.problems.codes import usage

CORRECT = Remedy("correct", kind="prices", data=FILE, index=None, void=False, reason=REASON)
PROBLEM = Problem(usage.ID_TAKEN, "Pass ", Option("id"), ", or: ", CORRECT, place=Place(file="a.csv", line=2))


def test_a_problem_is_a_string_with_its_remedies_as_commands():
    assert PROBLEM == 'Pass --id, or: indexledger correct prices FILE --reason "..."'
    assert PROBLEM.code == "id-taken"
    assert PROBLEM.remedies == (CORRECT,)
    assert PROBLEM.options == (Option("id"),)


@pytest.mark.parametrize(
    ("part", "text"),
    [
        (
            Remedy("import", data="my file.csv", kind="fx", replace=True),
            "indexledger import fx 'my file.csv' --replace",
        ),
        (Remedy("levels", index="x", first=date(2024, 1, 2)), "indexledger levels x --from 2024-01-02"),
        (Remedy("decide", kind="set-price", price=0), "indexledger decide set-price --price 0"),
        (Option("columns", {"close": Placeholder("HEADER")}), "--column close=HEADER"),
        (Option("where", {"Land": ["CH", "a b"]}), "--where Land=CH --where 'Land=a b'"),
    ],
)
def test_remedies_and_options_are_written_as_a_shell_reads_them(part, text):
    assert Problem(usage.ID_TAKEN, part) == text


def test_words_before_and_after_keep_the_data():
    longer = PROBLEM.prefixed("x waits: ", place=Place(index="x", line=9)).followed_by(".")
    assert longer == f"x waits: {PROBLEM}."
    assert longer.code == "id-taken"
    assert longer.remedies == (CORRECT,)
    assert longer.place == Place(file="a.csv", line=2, index="x")


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda error: pickle.loads(pickle.dumps(error))])
def test_a_problem_survives_copying_and_pickling(duplicate):
    (problem,) = duplicate(Refused(PROBLEM)).problems
    assert (problem, problem.code, problem.parts, problem.place) == (PROBLEM, "id-taken", PROBLEM.parts, PROBLEM.place)


def test_a_problem_cannot_be_changed():
    with pytest.raises(AttributeError):
        PROBLEM.place = Place()
