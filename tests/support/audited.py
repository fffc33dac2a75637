"""Small indices of each method, for the tests of explaining and comparing."""

from support.desk import rulebook, weekdays

EXCESS = '[{ name = "ER", returns = "excess" }]'
FUTURE = """
    [method]
    kind = "rolling-future"
    chain = "F"
    roll_interval = {interval}
    [rounding]
    carry = "rounded"
"""


def future(desk, *, interval=2, policy="restate-all"):
    """From Monday 2024-03-11 at 100. March expires on Friday, so by default the roll follows Wednesday's close."""
    desk.index(f'policy = "{policy}"\n' + FUTURE.format(interval=interval), start="2024-03-11", series=EXCESS)
    march, june = [200, 210, 220, 231, 240], [205, 213, 250, 255, 270, 280, 275]
    rows = [
        f"{day},{name},{price}"
        for name, prices in (("2024-03", march), ("2024-06", june))
        for day, price in zip(weekdays("2024-03-11", 7), prices, strict=False)
    ]
    desk.feed("settlements", "\n".join(["date,contract,settlement", *rows]))


def long_short(desk, parts=""):
    """x is long the index a, which holds A, and short half of b, which holds B. Cash earns 0.01% a day."""
    for name in "ab":
        desk.create(rulebook(f'[universe]\nmembers = ["{name.upper()}"]', name=name))
    method = """
        [method]
        kind = "long-short"
        cash_rate = "CASH"
        legs = [{ index = "a", series = "PR", weight_pct = 100 }, { index = "b", series = "PR", weight_pct = -50 }]
    """
    desk.index(method + parts, series=EXCESS)
    desk.feed("rates", "date,name,rate_pct\n2023-12-29,CASH,3.6")


def column(report, table, name):
    return [row[name] for row in report.tables[table].records()]


def said(report):
    return "\n".join(report.summary)
