"""What every method in the table must do. A new method adds its simulated market to SAMPLES."""

import ast
import random
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pytest

from indexledger.projections.methods.table import METHODS
from support.desk import Desk, rulebook, weekdays

DAYS = weekdays("2024-02-19", 30)
WRONG_DAY, FOUND_ON = DAYS[7], DAYS[22]
MONTHLY = '[schedule]\nmonths = [1, 2, 3, 4]\nday = "first-day"\ngap = 2\n'
EXCESS = '[{ name = "ER", returns = "excess" }]'


def basket(kind):
    def create(desk):
        desk.index(f'[method]\nkind = "{kind}"\n{MONTHLY}', start=DAYS[0])
        desk.actions({"ex_date": DAYS[12], "instrument": "A", "kind": "dividend", "amount": 1})

    return create


def future(desk):
    desk.index(
        '[method]\nkind = "rolling-future"\nchain = "F"\n[rounding]\ncarry = "rounded"', start=DAYS[0], series=EXCESS
    )


def long_short(desk):
    for name in "AB":
        desk.create(rulebook(f'[universe]\nmembers = ["{name}"]', name=name, start=DAYS[0]))
    legs = '[{ index = "A", series = "PR", weight_pct = 100 }, { index = "B", series = "PR", weight_pct = -50 }]'
    desk.index(
        f'[method]\nkind = "long-short"\ncash_rate = "CASH"\nlegs = {legs}\n{MONTHLY}', start=DAYS[0], series=EXCESS
    )
    desk.feed("rates", "date,name,rate_pct\n2024-01-01,CASH,3")


@dataclass
class Sample:
    """`create` makes the index x. The first of `names` gets a wrong figure."""

    create: object
    kind: str = "prices"
    header: str = "date,instrument,close"
    names: tuple = ("A", "B")

    def figures(self, wrong=False):
        chance = random.Random(3)
        figures = {(day, name): Decimal(chance.randrange(9500, 10500)) / 100 for day in DAYS for name in self.names}
        figures[WRONG_DAY, self.names[0]] += 9 * wrong
        return figures

    def file(self, figures):
        return "\n".join([self.header, *(f"{day},{name},{figure}" for (day, name), figure in figures.items())])

    def ledger(self, path, wrong=False):
        self.create(desk := Desk(path))
        desk.feed(self.kind, self.file(self.figures(wrong)))
        return desk


SAMPLES = {
    "divisor": Sample(basket("divisor")),
    "standard": Sample(basket("standard")),
    "rolling-future": Sample(future, "settlements", "date,contract,settlement", ("2024-03", "2024-06")),
    "long-short": Sample(long_short),
}


@pytest.fixture(scope="module", params=sorted(METHODS))
def sample(request):
    return SAMPLES[request.param]


@pytest.fixture(scope="module")
def right(sample, tmp_path_factory):
    with sample.ledger(tmp_path_factory.mktemp("right") / "ledger.db") as desk:
        desk.published()
        yield desk


@pytest.fixture(scope="module", params=["restate", "prospective"])
def mended(request, sample, tmp_path_factory):
    """With the levels as they stood when the error was found, and the ruling."""
    with sample.ledger(tmp_path_factory.mktemp("mended") / "ledger.db", wrong=True) as desk:
        desk.published(through=FOUND_ON)
        before, key = desk.levels("x").rows, (WRONG_DAY, sample.names[0])
        desk.fix(sample.kind, sample.file({key: sample.figures()[key]}), ruling=request.param)
        desk.published()
        yield desk, before, request.param


def test_publishing_in_steps_equals_publishing_at_once(sample, right, tmp_path):
    with sample.ledger(tmp_path / "ledger.db") as desk:
        for day in DAYS[::4] + DAYS[-1:]:
            desk.published(through=day)

        assert len({row[2] for row in right.levels("x").rows}) > 20
        assert desk.levels("x").rows == right.levels("x").rows
        assert desk.composition("x", DAYS[-1]).rows == right.composition("x", DAYS[-1]).rows


def test_each_view_answers_its_own_question(right, mended):
    desk, before, ruling = mended
    true = right.levels("x").rows

    assert before != true[: len(before)]
    assert desk.levels("x", view="first-published", last=FOUND_ON).rows == before
    assert desk.levels("x", last=FOUND_ON).rows == (true[: len(before)] if ruling == "restate" else before)
    assert desk.levels("x", view="corrected").rows == desk.levels("x", policy="restate-all").rows == true
    assert desk.levels("x", policy="never-restate", last=FOUND_ON).rows == before


@pytest.mark.parametrize("view", ["official", "first-published", "corrected"])
def test_every_day_is_explained_by_the_numbers_shown(mended, view):
    for day in (DAYS[0], WRONG_DAY, DAYS[9], DAYS[12], DAYS[17], DAYS[-1]):
        report = mended[0].explain("x", day, view=view)

        assert report.status == "ok", report.warnings
        assert report.tables["members"].rows


def test_the_ledger_and_its_pack_verify(mended, tmp_path):
    desk = mended[0]
    desk.verified()

    assert desk.pack("x", output=tmp_path / "pack.zip").status == "ok"
    assert desk.verify_pack(tmp_path / "pack.zip").status == "ok"


def test_it_knows_its_dates_and_what_it_needs_next(right):
    assert {"rebalance", "roll"} & {row[2] for row in right.schedule("x", first=DAYS[0], last=DAYS[-1]).rows}
    assert "2024-04-01" in right.status("x").records()[0]["waits_for"]


def test_no_code_outside_their_rooms_asks_which_method_it_has():
    root, asking = Path(__file__).parents[2], []
    settings = {"BasketMethod", "RollingFutureMethod", "LongShortMethod"}
    for path in (
        path for layer in ("domain", "projections", "replay", "adapters") for path in (root / layer).rglob("*.py")
    ):
        if not path.is_relative_to(root / "projections/methods") and not path.is_relative_to(root / "domain/rulebook"):
            for node in ast.walk(ast.parse(path.read_text())):
                compares = (
                    isinstance(node, ast.Compare | ast.Match) and "method.kind" in ast.unparse(node).split("\n")[0]
                )
                asking += [path.name] * (compares or (isinstance(node, ast.Name) and node.id in settings))

    assert asking == []
