"""Tiny markets for the built-in rulebooks, on which every figure can be worked out by hand."""

from datetime import date
from importlib.resources import files

from support.desk import text_file, weekdays

PARENT, LONG, SHORT = "euro-premia", "euro-premia-long", "euro-premia-short"
SWISS, FUTURE = "swiss-family-owned", "smi-rolling-future"


def built_in(name, *edits):
    """A built-in rulebook's text, with each (old, new) replaced."""
    text = (files("indexledger.adapters.rulebooks") / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    return text


def feed_rows(desk, kind, header, rows, **options):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    return desk.feed(kind, "\n".join([header, *lines]), decimal=".", **options)


def weekdays_between(first, last):
    count = (date.fromisoformat(last) - date.fromisoformat(first)).days + 1
    return [day for day in weekdays(first, count) if day <= last]


def standing(changes, day, before=100):
    """`changes` gives the figure from each date on."""
    return next((changes[since] for since in sorted(changes, reverse=True) if since <= day), before)


def feed_prices(desk, days, names, changes=None, volumes=None):
    """Closes of 100, and from each date of an instrument's `changes` that close; None for no close."""
    rows = (
        (day, name, close, (volumes or {}).get(name, 100_000))
        for day in days
        for name in names
        if (close := standing((changes or {}).get(name, {}), day)) is not None
    )
    feed_rows(desk, "prices", "date,instrument,close,volume", rows)


def feed_facts(desk, day, by_instrument):
    rows = ((day, name, *fact) for name, facts in by_instrument.items() for fact in facts.items())
    feed_rows(desk, "facts", "date,instrument,field,value", rows)


def level(desk, index, day, series=None, **options):
    (row,) = desk.levels(index, series=series, first=day, last=day, **options).rows
    return f"{row[2]:f}"


def candidates(desk, index, day):
    return {row["instrument"]: row for row in desk.candidates(index, day).records()}


def everything_in(report):
    """All that a report says, as one text."""
    cells = (str(cell) for table in report.tables.values() for row in table.rows for cell in row)
    return " ".join([*report.summary, *cells, *report.warnings])


def swiss_market(desk, names="ABCDEFGHIJ", *, changes=None, volumes=None, volatility=None, facts=None, traits=None):
    """Equally volatile members from Monday 2024-04-08, with prices through 3 May.

    The review of 12 April is phased in after the closes of 19, 22, 23, 24 and 25 April.
    """
    desk.create(SWISS, start="2024-04-08")
    described = ((name, "CHF", *(traits or {}).get(name, ("XSWX", "CH", "common"))) for name in names)
    feed_rows(desk, "instruments", "instrument,currency,exchange,country,type", described)
    holidays = ("2024-03-29", "2024-04-01", "2024-05-01")
    days = [day for day in weekdays_between("2024-01-03", "2024-05-03") if day not in holidays]
    feed_prices(desk, days, names, changes, volumes)
    pool = {"family_pool": "true", "family_stake": "0.5"}
    feed_facts(desk, "2024-01-03", {name: pool | (facts or {}).get(name, {}) for name in names})
    for day in ("2024-04-08", "2024-04-12"):
        given = {name: (volatility or {}).get(name, 0.2) for name in names}
        feed_facts(desk, day, {name: {"volatility_12m": figure} for name, figure in given.items() if figure})


def premia_over_two_stocks(desk, long=None, short=None, *, edits=(), rates=None, start="2024-01-08", last="2024-01-26"):
    """Euro Premia's own parent, over baskets whose levels are the closes of L and of S. It rebalances on 19 January."""
    shared, parent = built_in(PARENT, *edits).split("[[index]]")[:2]
    baskets = [
        f'name = "{name}"\nseries = [{{ name = "{series}", returns = "{returns}" }}]\n'
        f'universe = {{ members = ["{member}"] }}\npolicy = "restate-all"\n'
        for name, series, returns, member in ((LONG, "NTR", "net", "L"), (SHORT, "GTR", "gross", "S"))
    ]
    desk.create(text_file("[[index]]\n".join([shared, parent, *baskets]), "premia.toml"), start=start)
    feed_prices(desk, weekdays_between(start, last), "LS", {"L": long or {}, "S": short or {}})
    cash = ((day, "EURIBOR3M", rate) for day, rate in (rates or {start: 0}).items())
    feed_rows(desk, "rates", "date,name,rate_pct", cash)


WITHOUT_FEES = (("structuring_fee_pct = 2", "structuring_fee_pct = 0"), ("cost_pct = 0.25", "cost_pct = 0"))
