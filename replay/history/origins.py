"""Where a figure came from: its event, its actor and its file."""

from dataclasses import dataclass

from ...domain.aggregate.record import Record
from ...domain.calendars import month_end, month_of
from ...domain.decisions import Decision
from ...domain.events import ClosesRecorded, CorrectionProposed, DecisionRecorded, InputsRecorded
from ...domain.inputs import KINDS, Row, Source
from ...projections.legs import index_of
from ...projections.market import Market
from ...projections.market.price_months import places_of
from .history import History


@dataclass(frozen=True)
class Origin:
    record: Record
    source: Source | None
    # The correction or decision that set the figure, if one did.
    reference: str | None = None

    def __str__(self) -> str:
        position = f"position {self.record.position}" if self.record.position else "this import"
        return ", ".join(filter(None, [self.reference, self.source.name if self.source else None, position]))


class Origins:
    """Of the rows of one market. Each month's events are read once."""

    def __init__(self, history: History, market: Market) -> None:
        self._stream, self._market = history.stream, market
        self._imported: dict[tuple[str, str], dict[Row, Origin]] = {}

    def of(self, kind: str, key: Row) -> Origin | None:
        if change := self._market.editors.get((kind, key)):
            baskets = change.baskets if isinstance(change, CorrectionProposed) else {}
            event = DecisionRecorded if isinstance(change, Decision) else type(change)
            # In a view, a leg's level may come from no event.
            records = self._stream.select([event], change.id)
            return (
                Origin(records[0], baskets.get(index_of(str(key[-1])), change.source), change.id) if records else None
            )
        period = str(key[0])[: 10 if kind == "prices" else 7] if KINDS[kind].dated else ""
        if (kind, period) not in self._imported:
            self._imported[kind, period] = self._closes(key) if kind == "prices" else self._rows(kind, key)
        return self._imported[kind, period].get(key)

    def _closes(self, key: Row) -> dict[Row, Origin]:
        """The event that gave the close, or else the first that gave any figure."""
        day, listed = KINDS["prices"].day(key), self._market.recorded.listing.names
        origins: dict[Row, Origin] = {}
        for record in self._market.recorded.standing("prices", day, day):
            event = record.read(ClosesRecorded)
            origin = Origin(record, event.source)
            for at, place in enumerate(places_of(event).tolist()):
                if (key[0], listed[place]) not in origins or (event.close and event.close.units[at] is not None):
                    origins[key[0], listed[place]] = origin
        return origins

    def _rows(self, kind: str, key: Row) -> dict[Row, Origin]:
        day = KINDS[kind].day(key)
        origins: dict[Row, Origin] = {}
        for record in self._market.recorded.standing(kind, day and month_of(day), day and month_end(day)):
            event = record.read(InputsRecorded)
            origins |= dict.fromkeys(map(KINDS[kind].key, event.rows), Origin(record, event.source))
        return origins
