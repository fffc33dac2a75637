"""A close that is marked with a currency is held to it."""

import numpy as np

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.price_table import MISSING
from ...domain.results import at_most
from ..history.history import History


def undescribed_marks(history: History, file: InputFile, ids: dict[int, str]) -> dict[int, str]:
    """By row, the foreign currencies of instruments that no row describes. Refuses a mark that one contradicts."""
    table, market = file.prices, history.inputs
    assert table is not None and table.marks is not None
    outside = {each.index: each.currency or market.currency for each in market.rules.first.method.outside}
    foreign: dict[int, str] = {}
    problems: dict[str, str] = {}
    marked = np.flatnonzero((table.marks != MISSING) & np.isin(table.codes, list(ids)))
    pairs = table.codes[marked].astype(np.int64) * len(table.currencies) + table.marks[marked]
    for pair in np.unique(pairs).tolist():
        name, mark = ids[pair // len(table.currencies)], table.currencies[pair % len(table.currencies)]
        is_steady = name not in market.securities.holders and name not in market.described.requoted
        if is_steady and outside.get(name, market.currency_of(name, table.days[0])) == mark:
            continue
        for at in marked[pairs == pair].tolist():
            day = table.day_of(at)
            described = market.described.on(market.securities.holder(name, day), day)
            quoted_in = described.currency if described else outside.get(name)
            if quoted_in and quoted_in != mark:
                text = f"{name}'s close of {day} is marked as {mark}, but it is quoted in {quoted_in}"
                problems.setdefault(name, f"{file.name}, line {table.lines[at]}: {text} ({history.stream.index_id}).")
            elif not quoted_in and mark != market.currency:
                foreign[at] = mark
    if problems:
        raise Refused(
            *at_most(list(problems.values())),
            "Put the file right. If the quote currency has changed, first import an instruments row with its `date`.",
        )
    return foreign
