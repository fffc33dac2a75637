"""Where a value came from: its event, its actor and its file."""

from dataclasses import dataclass
from datetime import date

from ...domain.aggregate.record import Record
from ...domain.calendars import month_end, month_of
from ...domain.decisions import Decision
from ...domain.events import ClosesRecorded, CorrectionProposed, DecisionRecorded, InputsRecorded
from ...domain.inputs import BASKETS, KINDS, PRICES, Row, Source
from ...projections.legs import index_of
from ...projections.market import Market
from ...projections.market.market import Edit
from ...projections.market.price_months import places_of
from .history import History


@dataclass(frozen=True)
class Origin:
    record: Record
    source: Source | None
    # The correction or decision that set the value, if one did.
    reference: str | None = None

    def __str__(self) -> str:
        parts = []
        if self.reference:
            parts.append(self.reference)
        if self.source and self.source.name:
            parts.append(self.source.name)
        parts.append(f"position {self.record.position}" if self.record.position else "this import")
        return ", ".join(parts)


class Origins:
    """Finds the origins of one market's rows. It reads each event once."""

    def __init__(self, history: History, market: Market) -> None:
        self._stream = history.stream
        self._market = market
        # By kind, and by the day of closes or the month of other dated rows.
        self._imported: dict[tuple[str, date | None], dict[Row, Origin]] = {}

    def of(self, kind: str, key: Row) -> Origin | None:
        """Return the correction, revision or decision that last set a row, or else the event that imported it."""
        change = self._market.editors.get((kind, key))
        if change:
            return self._of_change(change, key)
        day = KINDS[kind].day(key)
        if day and KINDS[kind].is_stored_as_closes:
            if (kind, day) not in self._imported:
                self._imported[kind, day] = self._of_closes(day)
            return self._imported[kind, day].get(key)
        month = month_of(day) if day else None
        if (kind, month) not in self._imported:
            self._imported[kind, month] = self._of_rows(kind, month)
        return self._imported[kind, month].get(key)

    def _of_change(self, change: Edit, key: Row) -> Origin | None:
        event = DecisionRecorded if isinstance(change, Decision) else type(change)
        records = self._stream.select([event], change.id)
        if not records:
            # In a view, a leg's level may come from no event.
            return None
        source = change.source
        if isinstance(change, CorrectionProposed) and change.baskets:
            # A linked correction names a source for each leg.
            source = change.baskets.get(index_of(BASKETS.subject(key)), source)
        return Origin(records[0], source, change.id)

    def _of_closes(self, day: date) -> dict[Row, Origin]:
        """Return for each instrument the last event that gave its close, or else the first that gave any value."""
        listed = self._market.recorded.listing.names
        origins: dict[Row, Origin] = {}
        for record in self._market.recorded.standing(PRICES.name, day, day):
            event = record.read(ClosesRecorded)
            origin = Origin(record, event.source)
            for at, column in enumerate(places_of(event).tolist()):
                key = (day.isoformat(), listed[column])
                gives_close = event.close is not None and event.close.units[at] is not None
                if gives_close or key not in origins:
                    origins[key] = origin
        return origins

    def _of_rows(self, kind: str, month: date | None) -> dict[Row, Origin]:
        """Return the last event that gave each row of a month. A kind without dates has no months."""
        origins: dict[Row, Origin] = {}
        for record in self._market.recorded.standing(kind, month, month_end(month) if month else None):
            event = record.read(InputsRecorded)
            origins |= dict.fromkeys(map(KINDS[kind].key, event.rows), Origin(record, event.source))
        return origins
