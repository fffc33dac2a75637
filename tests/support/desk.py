"""A ledger that takes its rulebooks and inputs as text, so that a test is a miniature of real use."""

from datetime import date, timedelta
from decimal import Decimal
from textwrap import dedent

from indexledger.adapters.api.operations import Operations
from indexledger.adapters.files import Upload

ALL_SERIES = """[
    { name = "PR", returns = "price" }, { name = "NTR", returns = "net" }, { name = "GTR", returns = "gross" },
]"""


def text_file(text, name="input.csv"):
    return Upload(name, (dedent(text).strip() + "\n").encode())


def weekdays(first, count):
    days = (date.fromisoformat(str(first)) + timedelta(days=n) for n in range(count * 2 + 2))
    return [day.isoformat() for day in days if day.weekday() < 5][:count]


def rulebook(parts="", *, name="x", start="2024-01-01", currency="EUR", series=ALL_SERIES):
    """By default: every instrument at equal weights, never rebalanced, each weekday from Monday 2024-01-01 at 100."""
    head = f'name = "{name}"\ncurrency = "{currency}"\nstart = {start}\nseries = {series}\n'
    return text_file(head + dedent(parts), f"{name}.toml")


class Desk(Operations):
    def __init__(self, location):
        super().__init__(location, actor="ops")
        self.location = str(location)

    def index(self, parts="", **head):
        self.create(rulebook(parts, **head))

    def feed(self, kind, text, **options):
        return self.import_(kind, text_file(text, f"{kind}.csv"), **options)

    def closes(self, first="2024-01-01", **by_instrument):
        """Each instrument's closes on the weekdays from `first`; None for no close."""
        rows = [
            f"{day},{name},{close}"
            for name, closes in by_instrument.items()
            for day, close in zip(weekdays(first, len(closes)), closes, strict=True)
            if close is not None
        ]
        return self.feed("prices", "\n".join(["date,instrument,close", *rows]), decimal=".")

    def actions(self, *rows):
        """Each a dict of the action's columns."""
        columns = ("ex_date", "instrument", "kind", "amount", "currency", "new", "old", "price", "other", "id")
        lines = [",".join(str(row.get(column, "")) for column in columns) for row in rows]
        return self.feed("actions", "\n".join([",".join(columns), *lines]), decimal=".")

    def published(self, index=None, confirming=(), **options):
        """Publishes, and fails if anything waits but the days that it is `confirming`."""
        for day in confirming:
            self.decide("confirm", effective=day, reason="Checked with the vendor")
        report = self.publish(index, **options)
        assert report.status == "ok", report.warnings
        return report

    def waits_for(self, index=None, **options):
        report = self.publish(index, **options)
        assert report.status == "waiting"
        return " ".join(report.warnings)

    def wait_of(self, code, index=None, **options):
        """Publishes, and returns the one problem of this code that the index waits for."""
        report = self.publish(index, **options)
        assert report.status == "waiting"
        (problem,) = [each for each in report.warnings if each.code == code]
        return problem

    def series(self, name="PR", index="x", **options):
        """The levels as text."""
        return [f"{row[2]:f}" for row in self.levels(index, series=name, **options).rows]

    def held(self, day, column="weight", index="x", **options):
        return {row["instrument"]: row[column] for row in self.composition(index, day, **options).records()}

    def fix(self, kind, text, *, ruling=None, **options):
        """Proposes a correction and has another actor approve it."""
        proposed = self.correct(
            kind, text_file(text, "correction.csv"), reason="A wrong figure", decimal=".", **options
        )
        reference = proposed.tables["impact"].rows[0][1]
        return self.approve(reference, ruling=ruling, reason=ruling and "The committee's view", actor="oversight")

    def verified(self):
        report = self.verify()
        assert report.status == "ok", report.warnings


def near(figures, expected, tolerance="1e-9"):
    """Whether two dicts have the same keys and, within the tolerance, the same figures."""
    return figures.keys() == expected.keys() and all(
        abs(Decimal(figures[name]) - Decimal(str(value))) <= Decimal(tolerance) for name, value in expected.items()
    )
