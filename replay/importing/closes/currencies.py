"""A close that is marked with a currency is held to it."""

from collections.abc import Iterator

import numpy as np

from ....domain.errors import Refused
from ....domain.input_file import InputFile
from ....domain.price_table import MISSING, PriceTable, Units
from ....domain.problems import Problem
from ....domain.problems.codes import general
from ....domain.problems.codes import inputs as codes
from ....domain.results import at_most
from ...history.history import History


def undescribed_marks(history: History, file: InputFile, ids: dict[int, str]) -> dict[int, str]:
    """Return, by row, the foreign currencies that mark the closes of instruments which no row describes.

    Refuse the file if a mark contradicts an instrument's description.
    """
    table = file.prices
    assert table is not None
    market = history.inputs
    underlyings = {each.index: each.currency or market.currency for each in market.rules.first.method.outside}
    foreign: dict[int, str] = {}
    problems: dict[str, Problem] = {}
    for name, mark, rows in _marked_rows(table, ids):
        is_steady = name not in market.securities.holders and name not in market.described.requoted
        if is_steady and underlyings.get(name, market.currency_of(name, table.days[0])) == mark:
            continue
        for at in rows.tolist():
            day = table.day_of(at)
            description = market.described.on(market.securities.holder(name, day), day)
            quoted_in = description.currency if description else underlyings.get(name)
            if quoted_in and quoted_in != mark and name not in problems:
                text = (
                    f"{name}'s close of {day} is marked as {mark}, but it is quoted in {quoted_in} "
                    f"({history.stream.index_id})."
                )
                problems[name] = file.problem(codes.CURRENCY_CONTRADICTED, int(table.lines[at]), text)
            elif not quoted_in and mark != market.currency:
                foreign[at] = mark
    if problems:
        text = "Put the file right. If the quote currency has changed, first import an instruments row with its `date`."
        raise Refused(*at_most(list(problems.values())), Problem(general.ADVICE, text))
    return foreign


def _marked_rows(table: PriceTable, ids: dict[int, str]) -> Iterator[tuple[str, str, Units]]:
    """Yield each instrument that the index takes, with each of its marks and the rows that have that mark."""
    assert table.marks is not None
    marked = np.flatnonzero((table.marks != MISSING) & np.isin(table.codes, list(ids)))
    # One number stands for each pair of an instrument and a currency, so that numpy can group by it.
    pairs = table.codes[marked].astype(np.int64) * len(table.currencies) + table.marks[marked]
    for pair in np.unique(pairs).tolist():
        code, currency = divmod(pair, len(table.currencies))
        yield ids[code], table.currencies[currency], marked[pairs == pair]
