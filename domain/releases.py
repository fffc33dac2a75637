"""The compatibility table: what each release checked, how it read files, and what it recorded.

`verify` makes every publication, import and pack again. It must make each as the release that wrote it did, or a sound
old ledger would fail a check that came later. So no other module names a release: it asks the row.

How a level is calculated is not a matter of the release. That goes by the stream's edition: see `editions.py`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from .aggregate.stream import Stream, events_of
from .editions import FIRST
from .events import CorrectionApproved, CorrectionProposed, EditionTried, IndexCreated, LevelsPublished
from .findings import Check


@dataclass(frozen=True, kw_only=True)
class PackFormat:
    """Says what the tables of an evidence pack hold."""

    version: int
    # The corrected level is that of the corrected view. If not, it rests on the reviews and legs' levels on record.
    has_corrected_view: bool
    # The warnings are those of every publication, each with its event. If not, only the latest says what was carried.
    has_every_publication: bool
    # A notice is told apart from a suspicious value.
    marks_notices: bool
    # The last published date of a chain link has the holdings that the next level uses.
    has_linked_holdings: bool
    # Each review names what it was redone for and replaced by.
    has_redone_reviews: bool
    # By input kind, the number of columns, where it is fewer than the kind has today.
    input_widths: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Release:
    """Holds one row of the table."""

    name: str
    # The edition of the calculation that it gave to new streams, and tried on older ones.
    edition: int

    # These say when it made a day wait.

    # The checks that it did not have at all.
    missing_checks: frozenset[Check]
    # A day waits while a proposal that begins on it awaits its second actor.
    waits_for_open_proposals: bool
    # A day waits until the close that the rulebook's [intraday] table states.
    waits_for_stated_close: bool
    # A day waits for any currency's rate. If not, only for one that had a rate on the day before.
    waits_for_every_currency: bool
    # A day waits for the rate of an action's currency, even if no member is quoted in it.
    waits_for_rates_of_actions: bool
    # A day waits if one exchange's closes repeat. If not, that is only a warning.
    waits_for_repeated_exchange: bool
    # A day waits if a rename gives a member's id to another security.
    waits_for_displaced_member: bool
    # When several days are published at once, later data excuses nothing on the last few.
    watches_recent_days: bool
    # A confirmation or a set price stops counting once the inputs that it saw have changed.
    ties_decisions_to_inputs: bool
    # Today's date is that in the time zone of the rulebook in force. If not, the last rulebook's zone counts.
    takes_zone_by_date: bool

    # This says how it read files.

    # A file's rows are chosen by the rulebooks of their days. If not, by the last rulebook, even before its date.
    routes_rows_by_date: bool

    # These say what it recorded.

    # It kept to all that `verify` checks about waits, late inputs and original files. If not, a breach is only noted.
    enforces_controls: bool
    # An approval says whether the reviews were redone or stand.
    records_rule_for_reviews: bool
    # The review that an approved decision calls for on a published day follows the approval, as an ordinary review.
    records_review_after_approval: bool
    # In a stream that it created, a leg's level is of the series held on that day. If not, any amendment's may be.
    records_leg_series_by_date: bool

    pack_format: PackFormat


RELEASE_1_0 = Release(
    name="1.0.0",
    edition=1,
    missing_checks=frozenset({"implausible-input"}),
    waits_for_open_proposals=False,
    waits_for_stated_close=False,
    waits_for_every_currency=False,
    waits_for_rates_of_actions=False,
    waits_for_repeated_exchange=False,
    waits_for_displaced_member=False,
    watches_recent_days=False,
    ties_decisions_to_inputs=False,
    takes_zone_by_date=False,
    routes_rows_by_date=False,
    enforces_controls=False,
    records_rule_for_reviews=False,
    records_review_after_approval=True,
    records_leg_series_by_date=False,
    pack_format=PackFormat(
        version=1,
        has_corrected_view=False,
        has_every_publication=False,
        marks_notices=False,
        has_linked_holdings=False,
        has_redone_reviews=False,
        input_widths={"instruments": 9, "actions": 10},
    ),
)

# Each later row is the one before it, with what changed.

RELEASE_1_1 = replace(
    RELEASE_1_0,
    name="1.1.0",
    edition=2,
    enforces_controls=True,
    records_rule_for_reviews=True,
    records_review_after_approval=False,
    pack_format=PackFormat(
        version=2,
        has_corrected_view=True,
        has_every_publication=True,
        marks_notices=True,
        has_linked_holdings=True,
        has_redone_reviews=True,
    ),
)

RELEASE_1_2 = replace(
    RELEASE_1_1,
    name="1.2.0",
    edition=3,
    missing_checks=frozenset(),
    waits_for_open_proposals=True,
    waits_for_stated_close=True,
    waits_for_every_currency=True,
    waits_for_rates_of_actions=True,
    waits_for_repeated_exchange=True,
    waits_for_displaced_member=True,
    watches_recent_days=True,
    ties_decisions_to_inputs=True,
    takes_zone_by_date=True,
    routes_rows_by_date=True,
    records_leg_series_by_date=True,
)

RELEASES = (RELEASE_1_0, RELEASE_1_1, RELEASE_1_2)
THIS_RELEASE = RELEASES[-1]


def pack_format(version: int) -> PackFormat:
    """Return the format that a pack names. The caller has refused a version that is later than this release's."""
    formats = {release.pack_format.version: release.pack_format for release in RELEASES}
    return formats[version]


class Writers:
    """Tells which release wrote each event of one stream.

    A release leaves a mark in a stream no later than its first publication there, and from then on the stream is held
    to that release. An event before the mark counts as the earlier release's, since that one may have written it.
    """

    def __init__(self, stream: Stream, releases: Sequence[Release] = RELEASES) -> None:
        self._oldest = releases[0]
        # Each later release that has left its mark, with the version of the mark.
        self._marks: list[tuple[int, Release]] = []
        for earlier, release in pairwise(releases):
            if release.edition > earlier.edition:
                version = _first_naming_edition(stream, release.edition)
            else:
                version = _first_published_by(stream, release.name)
            if version is not None:
                self._marks.append((version, release))

    def of(self, version: int) -> Release:
        """Return the release that wrote the event of a version."""
        for marked_at, release in reversed(self._marks):
            if marked_at <= version:
                return release
        return self._oldest


def _first_naming_edition(stream: Stream, edition: int) -> int | None:
    """Return the version of the first event that creates, tries or approves this edition or a later one."""
    if events_of(stream, IndexCreated)[0].edition >= edition:
        return 1
    versions = [
        each.header.version for each in stream.select([EditionTried]) if each.read(EditionTried).edition >= edition
    ]
    upgrades = {each.id for each in events_of(stream, CorrectionProposed) if (each.edition or FIRST) >= edition}
    versions += [each.header.version for each in stream.select([CorrectionApproved]) if each.header.subject in upgrades]
    return min(versions, default=None)


def _first_published_by(stream: Stream, name: str) -> int | None:
    """Return the version of the first publication by a release or a later one.

    This is the mark of a release that brought no edition.
    """
    for record in stream.select([LevelsPublished]):
        if _numbers(record.read(LevelsPublished).software) >= _numbers(name):
            return record.header.version
    return None


def _numbers(name: str) -> list[int]:
    return [int(part) for part in name.split(".") if part.isdecimal()]
