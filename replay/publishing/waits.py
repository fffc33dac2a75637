"""What a stream says about waiting: the days that have waited, and the proposals that hold days up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from ...domain.aggregate.stream import Stream
from ...domain.decisions import Decision
from ...domain.events import (
    ClosesRecorded,
    CorrectionApproved,
    CorrectionProposed,
    CorrectionRejected,
    DecisionRecorded,
    InputsRecorded,
    InputsRevised,
    PublicationWaited,
)
from ...domain.findings import Check
from ...domain.inputs import ACTIONS, KINDS

# A day that waits while it is recent stays under these checks, however many days follow it.
_LASTING: tuple[Check, ...] = ("late-closes", "repeated-file", "likely-split", "late-rate", "late-fixing")


@dataclass(frozen=True)
class WaitState:
    """What the checks need to know of a stream besides its inputs, at one version."""

    has_published: bool
    # The recorded waits of days that are not published.
    waits: Sequence[PublicationWaited]
    # The first day of each correction or decision that awaits its second actor, by its id.
    open_proposals: Mapping[str, date]

    def checks_by_day(self) -> dict[date, set[Check]]:
        """Return the checks that go on watching each day that has waited."""
        checks: dict[date, set[Check]] = defaultdict(set)
        for wait in self.waits:
            checks[wait.day].update(_LASTING if wait.recent else ())
            for finding in wait.findings:
                checks[finding.day].update([finding.check] if finding.check else ())
        return dict(checks)

    def watched_from(self, first_recent_day: date) -> date:
        """Return the first day that every check watches, in an index that has published.

        The days that queue behind a wait are not looked at while they are recent. So they stay watched until they are.
        """
        return min([first_recent_day, *(wait.day for wait in self.waits if wait.recent)])

    def has_recorded(self, wait: PublicationWaited) -> bool:
        """Say whether the day is on record as waiting for all of this already."""
        earlier = [each for each in self.waits if each.day == wait.day]
        keys = {finding.key for each in earlier for finding in each.findings}
        needs = {text for each in earlier for text in each.needs}
        return all(finding.key in keys for finding in wait.findings) and needs.issuperset(wait.needs)


class WaitLog:
    """Reads a stream's waits and proposals once, and answers for any of its versions."""

    def __init__(self, stream: Stream) -> None:
        self._waits = stream.select([PublicationWaited])
        self._proposals = stream.select([CorrectionProposed, CorrectionApproved, CorrectionRejected])

    def at(self, version: int, published_through: date | None) -> WaitState:
        waits = [
            record.read(PublicationWaited)
            for record in self._waits
            if record.header.version <= version
            and (record.header.first_day or date.min) > (published_through or date.min)
        ]
        open_proposals: dict[str, date] = {}
        for header in (record.header for record in self._proposals if record.header.version <= version):
            if header.topic == CorrectionProposed.topic and header.first_day:
                open_proposals[header.subject] = header.first_day
            else:
                open_proposals.pop(header.subject, None)
        return WaitState(published_through is not None, waits, open_proposals)


def inputs_changed_since(stream: Stream, decision: Decision) -> bool:
    """Say whether inputs that can bear on a decision's day were recorded after the decision was put forward."""
    put_forward = _version_of(stream, decision)
    changes = stream.select([ClosesRecorded, InputsRecorded], None, None, decision.effective)
    changes += stream.select([InputsRevised, CorrectionApproved])
    headers = (record.header for record in changes if record.header.version > put_forward)
    # The levels of held indices are recorded by the publication itself.
    own_subjects = {decision.id} | {kind.name for kind in KINDS.values() if not kind.comes_from_files}
    return any(header.subject not in own_subjects for header in headers)


def actions_changed_since(stream: Stream, decision: Decision) -> bool:
    """Say whether an action of a decision's instrument, up to its day, was imported or taken back after it."""
    put_forward = _version_of(stream, decision)
    revisions = (record for record in stream.select([InputsRevised]) if record.header.version > put_forward)
    revised = {version for record in revisions for version in record.read(InputsRevised).versions}
    for record in stream.select([InputsRecorded], "actions", None, decision.effective):
        if record.header.version > put_forward or record.header.version in revised:
            rows = record.read(InputsRecorded).rows
            if any(ACTIONS.subject(row) == decision.instrument for row in rows):
                return True
    return False


def _version_of(stream: Stream, decision: Decision) -> int:
    """Return the version at which a decision was recorded or proposed."""
    return stream.select([DecisionRecorded, CorrectionProposed], decision.id)[0].header.version
