"""The rows of one input kind, with the edits of corrections and decisions laid over them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from operator import itemgetter

from ...domain.calendars import add_months, month_of, months
from ...domain.inputs import KINDS, Row
from ...domain.lazy import cached_property
from .recorded import Recorded
from .securities import Securities

# By key, the row that stands instead of the recorded one; None voids it.
Edits = Mapping[Row, Row | None]
_iso = lru_cache(maxsize=64)(date.isoformat)


class Rows:
    def __init__(self, recorded: Recorded, kind: str, edits: Edits, securities: Callable[[], Securities]) -> None:
        """Rows are found by their keys as recorded. A dated figure's history goes by the security."""
        self._recorded, self._kind, self._edits, self._securities = recorded, kind, edits, securities
        self._months: dict[date, dict[Row, Row]] = {}

    @cached_property
    def all(self) -> dict[Row, Row]:
        return _edited(self._recorded.rows(self._kind), self._edits)

    def having(self, word: str) -> list[Row]:
        """The rows with this cell. Only the months whose bytes hold it are decoded."""
        found = {row and KINDS[self._kind].day(row) for row in self._edits.values() if row and word in row}
        found |= self._recorded.days_naming(self._kind, word)
        rows = (
            row for month in sorted({month_of(day) for day in found if day}) for row in self.of_month(month).values()
        )
        return [row for row in rows if word in row]

    def of_month(self, month: date) -> dict[Row, Row]:
        if month not in self._months:
            prefix = month.isoformat()[:7]
            edits = {key: row for key, row in self._edits.items() if str(key[0]).startswith(prefix)}
            self._months[month] = _edited(self._recorded.rows_of_month(self._kind, month), edits)
        return self._months[month]

    def get(self, key: Row) -> Row | None:
        day = KINDS[self._kind].day(key)
        return (self.of_month(month_of(day)) if day else self.all).get(key)

    @cached_property
    def span(self) -> tuple[date, date] | None:
        return standing_span(self._recorded, self._kind, self._edits, self._days)

    def _days(self, month: date) -> list[date]:
        return [date.fromisoformat(str(key[0])) for key in self.of_month(month)]

    def history(self, *name: str) -> tuple[list[str], list[Row]]:
        """The dates and rows of one dated figure, such as an instrument's fact, in order."""
        return self._histories.get(name) or ([], [])

    def latest(self, day: date, *name: str) -> Row | None:
        """A dated figure holds from its date until the next row's."""
        dates, rows = self._histories.get(name) or ((), ())
        place = bisect_right(dates, _iso(day))
        return rows[place - 1] if place else None

    def names(self) -> list[Row]:
        """The dated figures that there are."""
        return list(self._histories)

    def names_under(self, first: str) -> list[str]:
        """The second parts of the names that begin so, such as an instrument's holders."""
        return self._second_parts.get(first, [])

    @cached_property
    def _second_parts(self) -> dict[str | None, list[str]]:
        parts = defaultdict(list)
        for name in self._histories:
            parts[name[0]].append(str(name[1]))
        return dict(parts)

    @cached_property
    def _histories(self) -> dict[Row, tuple[list[str], list[Row]]]:
        if "instrument" in KINDS[self._kind].names and (securities := self._securities()):
            return self._histories_by(securities)
        grouped: dict[Row, list[Row]] = defaultdict(list)
        for key, row in self.all.items():
            grouped[key[1:]].append(row)
        for rows in grouped.values():
            rows.sort(key=itemgetter(0))
        return {name: ([str(row[0]) for row in rows], rows) for name, rows in grouped.items()}

    def _histories_by(self, securities: Securities) -> dict[Row, tuple[list[str], list[Row]]]:
        placed = []
        for key, row in self.all.items():
            since, security = securities.placed(str(key[1]), date.fromisoformat(str(key[0])))
            placed.append((since.isoformat(), str(key[0]), (security, *key[2:]), row))
        histories: dict[Row, tuple[list[str], list[Row]]] = {}
        for counts_from, dated, name, row in sorted(placed, key=itemgetter(0, 1)):
            dates, rows = histories.setdefault(name, ([], []))
            # A figure that came early under the new id does not displace a later one under the old.
            if not rows or dated >= str(rows[-1][0]):
                dates.append(counts_from)
                rows.append(row)
        return histories


def _edited(rows: dict[Row, Row], edits: Edits) -> dict[Row, Row]:
    return {key: row for key, row in {**rows, **edits}.items() if row} if edits else rows


def standing_span(
    recorded: Recorded, kind: str, edits: Edits, days_of: Callable[[date], list[date]]
) -> tuple[date, date] | None:
    """The first and last day with a row. What was voided or retracted does not count."""
    days = [*(recorded.span(kind) or ()), *(date.fromisoformat(str(key[0])) for key, row in edits.items() if row)]
    if days and (recorded.retracted or None in edits.values()):
        every = list(months(min(days), max(days)))
        days = [day for order in (every, every[::-1]) for day in next(filter(None, map(days_of, order)), [])]
    return (min(days), max(days)) if days else None


def months_back(day: date, span: tuple[date, date] | None) -> Iterator[date]:
    """The months in which the latest row on or before a day can lie, newest first."""
    if span:
        month = month_of(min(day, span[1]))
        while month >= month_of(span[0]):
            yield month
            month = add_months(month, -1)
