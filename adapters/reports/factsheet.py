"""A factsheet: one series' chart, statistics and members."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from ...domain.currencies import major_of
from ...domain.numbers import HUNDRED, ZERO, round_half_up
from ...domain.results import Cell, Table
from ...domain.rulebook import Rulebook
from .charts import levels_chart
from .methodology import in_sentences
from .packed_tables import shortened
from .pdf import Pages

Line = dict[str, Cell]
_LARGEST, _MOST_GROUPS = 10, 6
_STATISTICS = {
    "return_pct": "Return",
    "yearly_return_pct": "Return a year",
    "volatility_pct": "Volatility",
    "sharpe_ratio": "Sharpe ratio",
    "max_drawdown_pct": "Largest drawdown",
    "turnover_pct": "Turnover",
}


def factsheet(
    rules: Rulebook, administrator: str | None, levels: Table, statistics: Table, members: Table, risk_free_pct: Decimal
) -> bytes:
    """`levels` and `statistics` are of one series, and `members` of its last day."""
    day, name, level = levels.rows[-1][:3]
    series, periods = next(each for each in rules.series if each.name == name), statistics.records()
    pages = Pages(f"Factsheet of {rules.name}", f"{rules.name:.70} · factsheet of {day}")
    by = f" · {administrator}" if administrator else ""
    pages.title(shortened(rules.title or rules.name), f"Factsheet of {day} · {name}, in {rules.currency}{by}")
    recent = next((each for each in periods if each["period"] == "1 year"), periods[-1])
    pages.key_figures(
        [
            ("Level", f"{level:,f}"),
            *((f"Return, {each['period']}", _shown(each, "return_pct")) for each in periods[:1] if each is not recent),
            (f"Return, {recent['period']}", _shown(recent, "return_pct")),
            ("Volatility", _shown(recent, "volatility_pct")),
            ("Members", f"{len(members.rows):,}"),
        ]
    )
    line = {row[0]: row[2] for row in levels.rows if isinstance(row[0], date) and isinstance(row[2], Decimal)}
    pages.picture(levels_chart("", rules, {series.name: line}, "png", height=2.5))
    _statistics(pages, periods, risk_free_pct, levels.warnings)
    lines = sorted(members.records(), key=lambda each: -abs(_weight(each)))
    facts = {"Index": rules.name, "ISIN": series.isin, "RIC": series.ric, "Currency": rules.currency}
    base = next((row[2] for row in levels.rows if row[0] == rules.start), rules.base_level)
    facts |= {"Base": f"{base:,f} on {rules.start}", "Live since": str(rules.live or "")}
    facts |= {"Administrator": administrator, "Series": series.in_words()}
    pages.side_by_side(partial(_largest, pages, lines), partial(_facts, pages, facts, rules))
    if groups := [
        trait
        for trait in ("sector", "country", "currency")
        if rules.method.has_reviews and any(each[trait] for each in lines)
    ]:
        pages.side_by_side(*(partial(_weights_by, pages, lines, trait) for trait in groups))
    return pages.pdf()


def _weight(line: Line) -> Decimal:
    assert isinstance(line["weight"], Decimal)
    return line["weight"]


def _percent(fraction: Decimal) -> str:
    return f"{round_half_up(fraction * HUNDRED, 2):f}%"


def _shown(period: Line, column: str) -> str:
    if not isinstance(figure := period[column], Decimal):
        return "–"
    sign = "+" if "return" in column else ""
    return f"{round_half_up(figure, 2):{sign},f}{'%' * column.endswith('_pct')}"


def _statistics(pages: Pages, periods: Sequence[Line], risk_free_pct: Decimal, marks: Sequence[str]) -> None:
    columns = [column for column in _STATISTICS if any(each[column] is not None for each in periods)]
    rows = [
        [
            str(each["period"]).capitalize() + " *" * bool(each["taken_over"] or each["back_tested"]),
            *(_shown(each, column) for column in columns),
        ]
        for each in periods
    ]
    pages.table({"Period": 20, **{_STATISTICS[column]: 14 for column in columns}}, rows)
    pages.note(
        " ".join([*(["*", *marks] if marks else ()), "Volatility is a year's."])
        + f" The Sharpe ratio takes a risk-free rate of {risk_free_pct:f}%. Turnover is one way, over the days "
        "that were calculated here. Past performance says nothing sure about the future."
    )


def _largest(pages: Pages, lines: Sequence[Line]) -> None:
    pages.heading("Largest members" if lines[_LARGEST:] else "Members")
    rows = [[str(each["name"] or each["instrument"])[:60], _percent(_weight(each))] for each in lines[:_LARGEST]]
    pages.table({"Name": 76, "Weight": 24}, rows)


def _facts(pages: Pages, facts: dict[str, str | None], rules: Rulebook) -> None:
    pages.heading("Key facts")
    pages.table({"": 32, " ": 68}, [[name, text[:300]] for name, text in facts.items() if text], headed=False)
    told = in_sentences(rules)
    parts = ("Selection", "Weighting", "Caps", "Schedule") if rules.method.has_reviews else ("Method",)
    # Each part's first sentence is its gist. The record pack has the whole methodology.
    pages.note(" ".join(told[part].split(". ")[0].rstrip(".") + "." for part in parts if part in told)[:600])


def _weights_by(pages: Pages, lines: Sequence[Line], trait: str) -> None:
    weights: dict[str, Decimal] = defaultdict(Decimal)
    for each in lines:
        name = str(each[trait] or "Not stated")
        weights[major_of(name) if trait == "currency" else name[:40]] += _weight(each)
    ranked = sorted(weights.items(), key=lambda pair: -pair[1])
    if ranked[_MOST_GROUPS:]:
        ranked[_MOST_GROUPS - 1 :] = [("Others", sum((weight for _, weight in ranked[_MOST_GROUPS - 1 :]), ZERO))]
    pages.heading(f"By {trait}")
    pages.table({trait.capitalize(): 64, "Weight": 36}, [[name, _percent(weight)] for name, weight in ranked])
