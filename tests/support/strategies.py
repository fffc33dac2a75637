"""Small strategy indices from Monday 2024-01-01, at 100."""

from support.desk import weekdays

TOTAL = '[{ name = "TR", returns = "total" }]'
BOTH = '[{ name = "ER", returns = "excess" }, { name = "TR", returns = "total" }]'
EXCESS = '[{ name = "ER", returns = "excess" }]'
OUTSIDE = 'underlying = { index = "U", outside = true }'


def fixings(desk, *rates, first="2024-01-01", name="ON"):
    """On the weekdays from `first`; None for no fixing."""
    rows = [f"{day},{name},{x}" for day, x in zip(weekdays(first, len(rates)), rates, strict=True) if x is not None]
    return desk.feed("rates", "\n".join(["date,name,rate_pct", *rows]), decimal=".")


def exposure(desk, settings="", series=TOTAL, underlying=OUTSIDE, parts="", **head):
    method = f'[method]\nkind = "exposure"\n{underlying}\n{settings}\n{parts}'
    desk.index(f"[rounding]\nlevel = 4\n{method}", series=series, **head)


def figures(desk, series="TR", **options):
    return [float(level) for level in desk.series(series, **options)]


def rule(desk, day, **options):
    report = desk.explain("x", day, **options)
    assert report.status == "ok", report.warnings
    return "\n".join(report.summary)
