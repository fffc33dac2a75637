"""What can look wrong in rows of several kinds. It is said at import, so that it can be fixed before publication."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from ...domain.inputs import InputKind, Row
from ...projections.checks import move_finding
from ...projections.market import Market
from ...projections.market.renames import displacements


def under_old_ids(market: Market, ids_and_days: Iterable[tuple[str, date]]) -> list[str]:
    """Warn of each id that is used after its security has given it up."""
    securities = market.securities
    renamed = {}
    for name, day in ids_and_days:
        former = securities.renamed_from(name, day)
        if former:
            renamed[name] = securities.id_of(former, date.max)
    return [
        f"{name} was renamed {new_id}, so its later rows count as another security's."
        for name, new_id in sorted(renamed.items())
    ]


def jumps(market: Market, kind: InputKind, rows: Sequence[Row]) -> list[str]:
    """Warn where the kind's watched column moves too far from one row of a series to the next."""
    column = kind.watched_column
    if column is None:
        return []
    texts = []
    last_values: dict[Row, Decimal] = {}
    for row in sorted(rows, key=kind.date_text):
        series = kind.series_of(kind.key(row))
        value = Decimal(str(kind.cell(row, column)))
        before = last_values.get(series, value)
        last_values[series] = value
        day = kind.day_of(row)
        what = f"{'/'.join(map(str, series))}'s {column}"
        finding = move_finding("", what, day, before, value, market.rules.on(day).checks)
        if finding and (finding.check or not kind.jumps_are_usual):
            texts.append(finding.text)
    return texts


def new_displacements(before: Market, after: Market) -> list[str]:
    """Warn of each rename that a change of inputs leaves on an id under which another security still trades."""
    known = {each.text for each in displacements(before)}
    return [each.text for each in displacements(after) if each.text not in known]
