from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from indexledger.domain import editions
from indexledger.domain.aggregate.record import NO_HASH, Record
from indexledger.domain.aggregate.stream import MemoryStream, events_of
from indexledger.domain.events import EditionTried, IndexCreated, LateInputsAccepted, LevelsPublished
from indexledger.domain.releases import RELEASES, THIS_RELEASE, Writers

OTHER = LateInputsAccepted(first_day=date(2024, 1, 2))


@pytest.fixture
def real(desk):
    desk.index()
    desk.closes(A=[100, 101])
    desk.published()
    return desk._store().stream("x")


def created(real, edition):
    return events_of(real, IndexCreated)[0].model_copy(update={"edition": edition})


def published(real, software):
    return events_of(real, LevelsPublished)[0].model_copy(update={"software": software})


def writers_of(*events, releases=RELEASES):
    time = datetime(2024, 2, 1, tzinfo=UTC)
    records = [
        Record.seal(event, index="x", version=version, previous=NO_HASH, actor="ops", time=time)
        for version, event in enumerate(events, 1)
    ]
    writers = Writers(MemoryStream("x", records), releases)
    return [writers.of(record.header.version).name for record in records]


def test_a_stream_is_held_to_a_release_from_the_event_that_names_its_edition(real):
    events = created(real, 1), OTHER, EditionTried(edition=2), OTHER, EditionTried(edition=3), OTHER
    assert writers_of(*events) == ["1.0.0", "1.0.0", "1.1.0", "1.1.0", "1.2.0", "1.2.0"]
    assert writers_of(created(real, 1), EditionTried(edition=3)) == ["1.0.0", "1.2.0"]
    assert writers_of(created(real, 2), OTHER) == ["1.1.0", "1.1.0"]


def test_a_release_without_an_edition_needs_only_a_row(real):
    releases = (*RELEASES[:3], replace(RELEASES[2], name="1.10.0"))
    events = created(real, 3), published(real, "1.9.0"), published(real, "1.10.0"), published(real, "1.2.0")
    assert writers_of(*events, releases=releases) == ["1.2.0", "1.2.0", "1.10.0", "1.10.0"]


def test_the_last_row_has_the_current_edition_and_every_check():
    assert THIS_RELEASE.edition == editions.CURRENT
    assert not THIS_RELEASE.missing_checks
