"""A chart of levels."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from matplotlib import dates
from matplotlib.figure import Figure

# Told apart with the common kinds of colour blindness too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00")
_FEW_DAYS = 15
# The library's dates module has no annotations.
_dates: Any = dates


def levels_chart(
    title: str, lines: Mapping[str, Mapping[date, Decimal]], form: str, corrected: Sequence[date] = ()
) -> bytes:
    """`corrected` are days to mark. Drawn without pyplot, whose state all threads share."""
    figure = Figure(figsize=(9, 3.9), layout="constrained")
    axes, days = figure.subplots(), sorted({day for levels in lines.values() for day in levels})
    for number, (series, levels) in enumerate(lines.items()):
        x, y, colour = (
            _dates.date2num(list(levels)),
            list(map(float, levels.values())),
            _COLOURS[number % len(_COLOURS)],
        )
        axes.plot(x, y, "o-" if len(days) <= _FEW_DAYS else "-", color=colour, lw=1.2, ms=3, label=series)
    for number, day in enumerate(corrected):
        label = None if number else "first day of a corrected input"
        axes.axvline(_dates.date2num(day), color="#555555", linestyle=":", linewidth=0.9, label=label)
    if len(days) == 1:
        axes.set_xlim(*_dates.date2num([days[0] - timedelta(1), days[0] + timedelta(1)]))
    # Left to itself, it would divide a few days into hours.
    is_short = (days[-1] - days[0]).days < 8
    axes.xaxis.set_major_locator(_dates.DayLocator() if is_short else _dates.AutoDateLocator(minticks=4, maxticks=9))
    axes.xaxis.set_major_formatter(_dates.DateFormatter("%Y-%m-%d"))
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.set_title(title, loc="left", fontsize=11, parse_math=False)
    axes.set_ylabel("Index points")
    axes.tick_params(labelsize=9)
    axes.grid(color="#e4e4e4", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    out = io.BytesIO()
    figure.savefig(out, format=form, dpi=200)
    return out.getvalue()
