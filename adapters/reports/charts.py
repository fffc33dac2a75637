"""A chart of levels."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import cycle
from typing import Any

from matplotlib import dates, font_manager
from matplotlib.figure import Figure

from ...domain.rulebook import Rulebook

# Told apart with the common kinds of colour blindness too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00")
_FEW_DAYS = 15
# The library's dates module has no annotations.
_dates: Any = dates


def levels_chart(
    title: str,
    rules: Rulebook,
    lines: Mapping[str, Mapping[date, Decimal]],
    form: str,
    corrected: Sequence[date] = (),
    height: float = 3.6,
) -> bytes:
    """`corrected` are days to mark. Drawn without pyplot, whose state all threads share."""
    figure = Figure(figsize=(9, height), layout="constrained")
    axes, days = figure.subplots(), sorted({day for levels in lines.values() for day in levels})
    # Dividend points start from zero, and would flatten the other lines.
    points = {series.name for series in rules.series if series.returns == "dividend-points"} & lines.keys()
    right = axes.twinx() if points and len(points) < len(lines) else None
    for (series, levels), colour in zip(lines.items(), cycle(_COLOURS)):
        x, y = _dates.date2num(list(levels)), list(map(float, levels.values()))
        on, label = (right, f"{series} (right axis)") if right and series in points else (axes, series)
        own, marker = sum(day < rules.start for day in levels), "o" if len(days) <= _FEW_DAYS else ""
        on.plot(x[own:], y[own:], f"{marker}-", color=colour, lw=1.2, ms=3, label=label)
        on.plot(x[: own + 1] if own else [], y[: own + 1] if own else [], f"{marker}--", color=colour, lw=1, ms=3)
    if days[0] < rules.start:
        span = _dates.date2num([days[0], min(rules.start, days[-1])])
        axes.axvspan(*span, color="#eef2f6", zorder=0, label="taken over, not recalculated")
    for number, day in enumerate(corrected):
        name = None if number else "first day of a corrected input"
        axes.axvline(_dates.date2num(day), color="#555555", linestyle=":", linewidth=0.9, label=name)
    if len(days) == 1:
        axes.set_xlim(*_dates.date2num([days[0] - timedelta(1), days[0] + timedelta(1)]))
    # Left to itself, it would divide a few days into hours.
    length = (days[-1] - days[0]).days
    # Over a few weeks, marks on round days would put the 31st beside the 1st.
    spaced = _dates.AutoDateLocator(minticks=4, maxticks=9, interval_multiples=length > 120)
    axes.xaxis.set_major_locator(_dates.DayLocator() if length < 8 else spaced)
    axes.xaxis.set_major_formatter(_dates.DateFormatter("%Y-%m-%d"))
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.set_title(_drawable(title), loc="left", fontsize=11, parse_math=False)
    axes.set_ylabel("Index points")
    axes.grid(color="#e4e4e4", linewidth=0.6)
    for each in figure.axes:
        each.tick_params(labelsize=9)
        each.spines[["top"] if right else ["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    out = io.BytesIO()
    figure.savefig(out, format=form, dpi=200)
    return out.getvalue()


def _drawable(title: str) -> str:
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    shown = "".join(c if font.get_char_index(ord(c)) else " " if c.isspace() else "?" for c in title)
    return textwrap.fill(shown, 95, max_lines=3)
