"""What has been read from one stream. Every history of that stream shares it."""

from collections.abc import Sequence
from datetime import date
from operator import itemgetter

from ...domain.aggregate.stream import Stream
from ...domain.decisions import Decision
from ...domain.events import DecisionRecorded, LateInputsAccepted, LevelsPublished
from ...domain.lazy import cached_property
from ...projections.editions.tables import market_of
from ...projections.market import Market, Recorded
from ...projections.market.market import Edit
from .correction import Correction
from .fold_cache import FoldCache


class StreamReading:
    """Reads each part of a stream when it is first needed, and only once.

    A stream up to a version never changes. So no answer depends on which history asked first, or on how it is ruled.
    """

    def __init__(self, stream: Stream, cache: FoldCache, earlier: Recorded | None = None) -> None:
        """`earlier` is what was read of the same stream at a lower version."""
        self.stream = stream
        self.cache = cache
        self.recorded = Recorded(stream, cache.decode_cache, earlier)
        self._markets: dict[tuple[str, ...], Market] = {}

    @cached_property
    def published_through(self) -> date | None:
        span = self.stream.span(LevelsPublished, "first")
        return span[1] if span else None

    @cached_property
    def decisions(self) -> list[tuple[int, Decision]]:
        """The decisions that were recorded without a correction, each with its version."""
        records = self.stream.select([DecisionRecorded])
        return [(record.header.version, record.read(DecisionRecorded).decision) for record in records]

    @cached_property
    def late_inputs(self) -> list[tuple[int, LateInputsAccepted]]:
        """The notices of inputs that reached back into published days, each with its version."""
        records = self.stream.select([LateInputsAccepted])
        return [(record.header.version, record.read(LateInputsAccepted)) for record in records]

    @cached_property
    def uncorrected(self) -> Market:
        """The inputs as they were imported, without any correction, revision or decision."""
        return market_of(self.recorded)

    def market_with(self, corrections: Sequence[Correction]) -> Market:
        """Return the inputs with these corrections, and with every decision that needed none."""
        key = tuple(correction.id for correction in corrections)
        if key not in self._markets:
            self._markets[key] = self._market(corrections, self.decisions)
        return self._markets[key]

    def inputs_with(self, corrections: Sequence[Correction]) -> Market:
        """Return the inputs with these corrections, and without any decision."""
        of_inputs = [correction for correction in corrections if not correction.proposal.decision]
        return self._market(of_inputs, decisions=())

    def _market(self, corrections: Sequence[Correction], decisions: Sequence[tuple[int, Decision]]) -> Market:
        changes: list[tuple[int, Edit]] = [*decisions, *self.recorded.revisions]
        changes += [(correction.version, correction.proposal) for correction in corrections]
        changes.sort(key=itemgetter(0))
        return market_of(self.recorded, [change for _, change in changes])
