"""Small streams for testing the store, and a way to tamper with them."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from hashlib import sha256

import zstandard

from indexledger.adapters.store import open_store
from indexledger.adapters.store.sql import guards
from indexledger.adapters.store.sql.ledger_row import read_ledger_row
from indexledger.adapters.store.sql.schema import SINCE_FORMAT_2, events
from indexledger.domain.aggregate.index import Index
from indexledger.domain.errors import Damaged
from indexledger.domain.events import ClosesRecorded, FileImported, IndexCreated, Scaled
from indexledger.domain.inputs import Document, Source
from indexledger.domain.rulebook import Rulebook
from indexledger.replay.ports import Change, FoldState

NOON = datetime(2024, 3, 1, 12, tzinfo=UTC)
SOURCE = Source(name="prices.csv", sha256="ab" * 32)
JANUARY, FEBRUARY = date(2024, 1, 1), date(2024, 2, 1)
FOLDS = (FoldState(JANUARY, "first", b"january"), FoldState(FEBRUARY, "first", b"february"))
CONTENT = b"date,instrument,close\n2024-01-01,A,10\n"


def new_index(index_id, time=NOON):
    rules = {"name": index_id, "currency": "EUR", "start": JANUARY, "series": [{"name": "PR", "returns": "price"}]}
    index = Index(index_id)
    index.record(IndexCreated(rulebook=Rulebook.model_validate(rules), source=SOURCE, family=(index_id,)), "ops", time)
    return index


def closes(day, units=(1000,)):
    return ClosesRecorded(day=day, source=SOURCE, places=[(0, len(units))], close=Scaled(decimals=2, units=list(units)))


def with_closes(index, days, first=JANUARY, time=NOON, actor="ops", units=(1000,)):
    for n in range(days):
        index.record(closes(first + timedelta(n), units), actor, time)
    return index


def with_file(index, content=CONTENT):
    """Records a file's import, and returns the document to keep."""
    source = Source(name="prices.csv", sha256=sha256(content).hexdigest())
    index.record(
        FileImported(kind="prices", source=source, size=len(content), kept=True, rows=1, reading={}), "ops", NOON
    )
    return Document(source, len(content), zstandard.ZstdCompressor(write_content_size=False).compress(content))


def fill(store):
    """Positions 1 to 4 are alpha's events 1 to 4, 5 to 7 are beta's 1 to 3, and 8 is alpha's event 5."""
    alpha = new_index("alpha")
    document = with_file(alpha)
    store.commit([Change(with_closes(alpha, 2), FOLDS), Change(with_closes(new_index("beta"), 2))], [document])
    store.commit([Change(with_closes(store.load("alpha"), 1, FEBRUARY))])
    return store


def replayed(store, index_id):
    index = Index(index_id)
    for record in store.stored_records(index_id):
        index.replay(record)
    return index


def all_faults(store):
    """What the chain and the store's own checks find between them."""
    faults = store.ledger_faults()
    for index_id in store.stored_index_ids():
        try:
            faults += store.cache_faults(replayed(store, index_id), list(store.stored_records(index_id)))
        except Damaged as damage:
            faults += damage.problems
    return faults


def tamper(store, *statements):
    """As someone who owns the database would: lifts the triggers, edits, and puts them back."""
    with store.transaction(write=True) as connection:
        guards.remove(connection)
        for statement in statements:
            connection.exec_driver_sql(statement) if isinstance(statement, str) else connection.execute(statement)
        guards.install(connection)


def format_of(location):
    with open_store(location) as store, store.transaction(write=False) as connection:
        return read_ledger_row(connection).format


def put_in_first_format(location):
    """The tables as 1.0.0 made them: each event whole in its row, and no table of tokens yet."""
    with open_store(location) as store, store.transaction(write=True) as connection:
        records = [record for name in store.stored_index_ids() for record in store.stored_records(name)]
        guards.remove(connection)
        for record in records:
            connection.execute(events.update().where(events.c.id == record.position).values(state=record.state))
        for table in SINCE_FORMAT_2:
            table.drop(connection)
        replace(read_ledger_row(connection), format=1).write(connection)
        guards.install(connection)
    return location
