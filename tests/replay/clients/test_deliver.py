"""The end-of-day files."""

import csv
import random
from decimal import Decimal as D
from hashlib import sha256

import openpyxl
import pytest

from indexledger import Refused
from indexledger.domain.actions import TERMS
from support.desk import weekdays
from support.evidence import composite
from support.problems import raises_problem

REVIEW = '[schedule]\nday = "first-thursday"\ngap = 2\n'
FLOAT = '[weighting]\nkind = "float-capitalisation"\n'
DAYS = weekdays("2024-01-01", 11)


def read(folder, day, part, mark=""):
    with (folder / f"x_{day}_{part}{mark}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def cells(rows, *columns):
    return [[row[column] for column in columns] for row in rows]


@pytest.fixture
def evening(desk):
    """On the 2nd a review is under way, and A splits the next morning."""
    desk.index(REVIEW + FLOAT + "[caps]\ncap_pct = 60")
    desk.feed("instruments", "instrument,currency,country,name,isin\nA,EUR,DE,=Alpha,DE0007231326\nB,EUR,FR,Beta,")
    desk.feed(
        "shares", "date,instrument,shares,free_float\n2024-01-01,A,600,0.5\n2024-01-01,B,100,1\n2024-01-02,B,300,1"
    )
    desk.actions(
        {"ex_date": "2024-01-03", "instrument": "A", "kind": "split", "new": 2, "old": 1},
        {"ex_date": "2024-01-10", "instrument": "B", "kind": "stock_dividend", "new": 1, "old": 10},
    )
    desk.closes(A=[100, 110, 55], B=[100, 100, 100])
    desk.published(through="2024-01-02")
    return desk


def test_the_files_of_an_evening(evening, tmp_path):
    """A's 300 float shares are capped to 150, beside B's 100. The review finds 300 of each."""
    report = evening.deliver("x", output=(out := tmp_path / "out"))
    day = "2024-01-02"

    assert cells(read(out, day, "levels"), "series", "level", "change", "divisor")[0] == ["PR", "106.00", "6.00", "250"]
    figures = ("name", "close", "price", "shares_outstanding", "free_float", "capping_factor", "shares")
    assert cells(read(out, day, "closing"), *figures) == [
        ["'=Alpha", "110", "110", "600", "0.5", "0.5", "150"],
        ["Beta", "100", "100", "100", "1", "1", "100"],
    ]
    assert cells(read(out, day, "opening"), *figures)[0] == ["'=Alpha", "110", "55", "1200", "0.5", "0.5", "300"]
    assert cells(read(out, day, "actions"), "kind", "shares_before", "shares_after") == [
        ["split", "150", "300"],
        ["stock_dividend", "100", "110"],
    ]
    assert cells(read(out, day, "proforma"), "shares", "adjustment_day") == [["300", "2024-01-04"]] * 2
    listed = {row["file"]: row["sha256"] for row in report.tables["files"].records()}
    assert listed == {file.name: sha256(file.read_bytes()).hexdigest() for file in out.iterdir()}
    assert evening.deliveries("x").rows == report.tables["files"].rows
    assert evening.composition("x", "2024-01-03", at="open").records()[0]["price"] == 55
    evening.verified()


def test_the_pro_forma_keeps_up_with_actions(evening, tmp_path):
    evening.published()
    evening.deliver("x", output=tmp_path)

    assert cells(read(tmp_path, "2024-01-03", "proforma"), "instrument", "shares") == [["A", "600"], ["B", "300"]]


@pytest.mark.parametrize("workbook", [False, True])
def test_delivering_again_gives_the_same_files_and_no_event(evening, tmp_path, workbook):
    reports = [evening.deliver("x", output=tmp_path / name, workbook=workbook) for name in "ab"]

    assert reports[0] == reports[1] and len(evening.log(topic="files").rows) == 1


def test_a_workbook_has_each_table_and_no_formula(evening, tmp_path):
    evening.deliver("x", output=tmp_path, workbook=True)
    book = openpyxl.load_workbook(tmp_path / "x_2024-01-02.xlsx")

    assert len(book.sheetnames) == 5
    assert [cell.data_type for row in book["Closing constituents"] for cell in row if cell.value == "=Alpha"] == ["s"]


def test_after_a_restatement_the_changed_days_go_out_again_as_a_revision(evening, tmp_path):
    for day in DAYS[:2]:
        evening.deliver("x", day, output=tmp_path)
    evening.fix("prices", "date,instrument,close\n2024-01-02,B,105")
    evening.published()
    report = evening.deliver("x", output=tmp_path)

    assert {(str(row[1]), row[2]) for row in report.tables["files"].rows} == {(DAYS[1], 1), (DAYS[2], 0)}
    assert cells(read(tmp_path, DAYS[1], "levels", "_r1"), "level", "revision")[0] == ["108.00", "1"]
    assert read(tmp_path, DAYS[1], "levels")[0]["level"] == "106.00"
    assert {str(row[1]) for row in evening.deliver("x", output=tmp_path).tables["files"].rows} == {DAYS[2]}


def test_an_action_that_comes_after_the_delivery_makes_a_revision(evening, tmp_path):
    evening.deliver("x", output=tmp_path)
    evening.actions({"ex_date": "2024-01-03", "instrument": "B", "kind": "special_dividend", "amount": 10})

    assert "revision 1" in evening.deliver("x", output=tmp_path).summary[1]
    assert read(tmp_path, DAYS[1], "opening", "_r1")[1]["price"] == "90"


def test_an_open_that_cannot_be_worked_out_waits_and_is_not_written(evening, tmp_path):
    evening.actions({"ex_date": "2024-01-03", "instrument": "B", "kind": "dividend", "amount": 1, "currency": "USD"})
    report = evening.deliver("x", output=(out := tmp_path / "out"))

    assert (report.status, "USD" in report.warnings[0]) == ("waiting", True)
    assert sorted(file.name for file in out.iterdir()) == ["x_2024-01-02_closing.csv", "x_2024-01-02_levels.csv"]


def test_where_one_file_cannot_be_written_none_is_and_nothing_is_recorded(evening, tmp_path):
    (out := tmp_path / "out").joinpath("x_2024-01-02_opening.csv").mkdir(parents=True)
    with raises_problem(Refused, "output-unusable", saying="not an ordinary file"):
        evening.deliver("x", output=out)

    assert (len(list(out.iterdir())), evening.deliveries("x").rows) == (1, [])


def test_all_indices_are_delivered_and_one_that_is_behind_is_named(desk, tmp_path):
    composite(desk).index(name="late")
    report = desk.deliver(None, "2024-01-04", output=tmp_path)

    assert {row[0] for row in report.tables["files"].rows} == {"a", "b", "x"}
    assert (report.status, report.warnings[0][:21]) == ("waiting", "late is not published")
    with raises_problem(Refused, "not-published", day="2024-01-05"):
        desk.deliver("x", "2024-01-05", output=tmp_path)


WEEKLY = '[schedule]\nday = "every-thursday"\ngap = 1\n'
RULEBOOKS = {
    "costs": WEEKLY + '[method]\nfee_pct = 2\ntransaction_cost_pct = 0.5\n[weighting]\nfixed_on = "selection"\n',
    "standard": WEEKLY + '[method]\nkind = "standard"\nexits = "freeze"\n[phase_in]\ndays = 2\n',
    "float": WEEKLY + FLOAT + "[caps]\ncap_pct = 20\n[share_updates]\nalways = true\n",
    "one-share": WEEKLY + '[weighting]\nkind = "one-share"\n',
    "given": '[selection]\nkind = "given"\n[phase_in]\ndays = 2\n',
}
RATIO = {"new": 1, "old": 4}
ACTIONS = {
    **{kind: {"amount": 2} for kind in ("dividend", "capital_repayment", "special_dividend", "dividend_adjustment")},
    **{kind: {} for kind in ("share_change", "delisting", "nationalisation", "insolvency")},
    "rename": {"other": "NEW"},
    "spin_off": {**RATIO, "price": 20, "other": "LINE"},
    "foreign_stock_dividend": {**RATIO, "price": 20},
    "rights": {**RATIO, "price": 60},
    "buyback": {**RATIO, "price": 130},
    "stock_dividend": RATIO,
    "split": {"new": 5, "old": 4},
    "merger": {**RATIO, "other": "KEEP"},
    "takeover": {"price": 105},
}


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "name"), list(enumerate(RULEBOOKS)))
def test_a_fund_that_sees_only_the_files_matches_the_next_level(desk, tmp_path, name, seed):
    """On a simulated market, in which each share has one kind of action on a day of its own."""
    assert ACTIONS.keys() == TERMS.keys()
    draw, names = random.Random(seed), [*(f"S{n}" for n in range(len(ACTIONS))), "KEEP"]
    actions = [
        {"ex_date": draw.choice(DAYS[1:]), "instrument": n, "kind": k, **ACTIONS[k]}
        for n, k in zip(names, ACTIONS, strict=False)
    ]
    checks = '[checks]\noff = ["late-closes", "disagreement"]\n[rounding]\nlevel = 6\ndivisor = 14'
    desk.index(RULEBOOKS[name] + checks)
    described = (f"{each},{draw.choice(['EUR', 'USD'])},DE" for each in (*names, "LINE"))
    desk.feed("instruments", "\n".join(["instrument,currency,country", *described]))
    desk.actions(*actions)
    counts = [f"{day},{each},{draw.randrange(900, 9000)}" for day in DAYS[::4] for each in (*names, "LINE")]
    desk.feed("shares", "\n".join(["date,instrument,shares", *counts]))
    if name == "given":
        baskets = [f"{DAYS[0]},{each},{draw.randrange(9, 99)}" for each in names] + [
            f"{DAYS[6]},KEEP,5",
            f"{DAYS[6]},S0,7",
        ]
        desk.feed("compositions", "\n".join(["date,instrument,shares", *baskets]))
    since = {each["kind"]: each["ex_date"] for each in actions}
    renamed = next(each["instrument"] for each in actions if each["kind"] == "rename")

    for before, day in zip([None, *DAYS], DAYS, strict=False):
        trading = [
            *("NEW" if n == renamed and day >= since["rename"] else n for n in names),
            *["LINE"] * (day >= since["spin_off"]),
        ]
        desk.closes(day, **{each: [draw.randrange(9500, 10500) / (500 if each == "LINE" else 100)] for each in trading})
        desk.feed("fx", f"date,base,quote,rate\n{day},EUR,USD,{draw.randrange(105, 112) / 100}")
        desk.published()
        desk.deliver("x", output=tmp_path)
        if before:
            values = {row["instrument"]: D(row["price"]) * D(row["fx"]) for row in read(tmp_path, day, "closing")}
            opening = read(tmp_path, before, "opening")
            for last, now in zip(read(tmp_path, before, "levels"), read(tmp_path, day, "levels"), strict=True):
                held = [row for row in opening if last["next_divisor"] or row["series"] == now["series"]]
                fund = sum(D(row["shares"]) * values[row["instrument"]] for row in held) / D(last["next_divisor"] or 1)
                assert abs(fund - D(now["level"])) <= D("5.1e-7"), (day, now["series"])
