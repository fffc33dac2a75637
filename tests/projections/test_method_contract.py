"""What every method in the table must do. A new method adds its simulated market to SAMPLES."""

import ast
import random
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

from indexledger.domain.rulebook.method_settings import MethodSettings
from indexledger.projections.methods.table import METHODS
from support.desk import Desk, rulebook, text_file, weekdays
from support.serving import Site, tokens_for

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


def strategy(method, series=EXCESS, parts=""):
    def create(desk):
        desk.index(f"[rounding]\nlevel = 6\n[method]\n{method}\n{parts}", start=DAYS[0], series=series)
        if "CASH" in method:
            desk.feed("rates", "\n".join(["date,name,rate_pct", *(f"{day},CASH,3" for day in DAYS)]))

    return create


TOTAL = '[{ name = "TR", returns = "total" }]'
BOTH = '[{ name = "ER", returns = "excess" }, { name = "TR", returns = "total" }]'
RATE = 'kind = "compounded-rate"\nrate = "ON"\nconfirm_move_points = 30\n[calendar]\nfixings = "ON"'
EXPOSURE = """kind = "exposure"
underlying = { index = "A", outside = true }
interest = { rate = "CASH" }
decrement = { yearly_points = 5 }
volatility = { target_pct = 30, decays = [0.9], lag = 1, start_volatility_pct = 40 }"""
FUTURES = """kind = "futures"
chain = "F"
contract_months = [3, 6]
window = { days = 4, first_day = 7 }
interest = { rate = "CASH", quoted_as = "91-day-bill" }"""
BLEND = """kind = "long-short"
legs = [{ index = "A", outside = true, weight_pct = 60 }, { index = "B", outside = true, weight_pct = 40 }]"""
CONTRACTS = "settlements", "date,contract,settlement", ("2024-03", "2024-06")


@dataclass
class Sample:
    """`create` makes the index x. The first of `names` gets a wrong figure."""

    create: object
    kind: str = "prices"
    header: str = "date,instrument,close"
    names: tuple = ("A", "B")
    # What its schedule has.
    step: str | None = "rebalance"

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
    "rolling-future": Sample(future, *CONTRACTS, step="roll"),
    "long-short": Sample(long_short),
    "long-short outside": Sample(strategy(BLEND, TOTAL, MONTHLY)),
    "compounded-rate": Sample(strategy(RATE, TOTAL), "rates", "date,name,rate_pct", ("ON",), step=None),
    "exposure": Sample(strategy(EXPOSURE, BOTH), names=("A",), step=None),
    "futures": Sample(strategy(FUTURES, BOTH), *CONTRACTS, step="roll"),
}


@pytest.fixture(scope="module", params=sorted({*METHODS, *SAMPLES}))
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


@pytest.mark.slow
def test_the_ledger_and_its_pack_verify(mended, tmp_path):
    desk = mended[0]
    desk.verified()

    assert desk.pack("x", output=tmp_path / "pack.zip").status == "ok"
    assert desk.verify_pack(tmp_path / "pack.zip").status == "ok"


@pytest.mark.slow
def test_the_evenings_files_and_the_factsheet_are_written(mended, tmp_path):
    desk = mended[0]
    desk.deliver("x", DAYS[-2], output=tmp_path)
    desk.factsheet("x", output=tmp_path / "factsheet.pdf")
    delivered = pd.read_csv(next(tmp_path.rglob("*levels*")))

    assert [*delivered["level"]] == [float(row[2]) for row in desk.levels("x", first=DAYS[-2], last=DAYS[-2]).rows]
    assert len(pd.read_csv(next(tmp_path.rglob("*opening*")))) >= 1
    assert (tmp_path / "factsheet.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_its_pages_open(mended):
    site = Site(mended[0].location, tokens_for(mended[0]))
    browser = site.browser("auditor")

    for page in ("", "/composition", "/explain", "/reviews"):
        assert browser.get(f"/indices/x{page}").status_code == 200
    site.service.close()


def test_reconcile_finds_the_day_of_a_break(sample, right, tmp_path):
    with sample.ledger(tmp_path / "ledger.db", wrong=True) as theirs:
        theirs.published()
        rows = theirs.levels("x").rows
    first = next(row[0] for row, own in zip(rows, right.levels("x").rows, strict=True) if row != own)
    file = text_file("\n".join(["date,series,level", *(f"{day},{series},{level}" for day, series, level, *_ in rows)]))
    report = right.reconcile("x", file, decimal=".")

    assert report.status == "differs"
    assert str(first) in " ".join(report.summary)


def test_it_knows_its_dates_and_what_it_needs_next(sample, right):
    events = {row[2] for row in right.schedule("x", first=DAYS[0], last=DAYS[-1]).rows}

    assert sample.step in events if sample.step else not events
    assert "2024-04-01" in right.status("x").records()[0]["waits_for"]


def test_no_code_outside_their_rooms_asks_which_method_it_has():
    root, asking = Path(__file__).parents[2], []
    settings = {each.__name__ for each in MethodSettings.__subclasses__()}
    for path in (
        path for layer in ("domain", "projections", "replay", "adapters") for path in (root / layer).rglob("*.py")
    ):
        if not path.is_relative_to(root / "projections/methods") and not path.is_relative_to(root / "domain/rulebook"):
            tree = ast.parse(path.read_text())
            # A type hint names a method's settings without asking for them, as in the table of an edition's rules.
            hints = [node.annotation for node in ast.walk(tree) if isinstance(node, ast.arg | ast.AnnAssign)]
            hinted = {name for hint in hints if hint for name in ast.walk(hint)}
            for node in set(ast.walk(tree)) - hinted:
                compares = (
                    isinstance(node, ast.Compare | ast.Match) and "method.kind" in ast.unparse(node).split("\n")[0]
                )
                asking += [path.name] * (compares or (isinstance(node, ast.Name) and node.id in settings))

    assert asking == []
