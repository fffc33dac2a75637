"""Ledgers worth asking about, and ways to forge them and their packs."""

import csv
import io
import json
import re
import zipfile
from hashlib import sha256
from pathlib import Path

from indexledger.adapters.files import Upload, read_document
from indexledger.adapters.store import open_store
from indexledger.domain.aggregate.index import Index
from indexledger.domain.aggregate.record import Record
from indexledger.replay.ports import Change
from support.desk import Desk, rulebook

LETTER = Upload("letter.PDF", b"Simulated letter of complaint")


def eventful(desk):
    """x holds 50% each of A and B from 100. Its PR levels:

    January            1    2    3    4      5    8
    first published    100  105  115  127.5  125  150
    official           100  105  110  127.5  125  150
    corrected          100  105  110  132.5  125  150

    C1 restates A's 13 of the 3rd to 12. C2 moves B's 20 of the 4th to 22, and a ruling lets the levels stand.
    """
    desk.index()
    desk.closes(A=[10, 11, 13, "15.5", 15, 20], B=[20, 20, 20, 20, 20, 20])
    desk.published(through="2024-01-03")
    desk.fix("prices", "date,instrument,close\n2024-01-03,A,12")
    desk.published(through="2024-01-05")
    desk.fix("prices", "date,instrument,close\n2024-01-04,B,22", ruling="prospective")
    desk.decide("disruption", effective="2024-01-08", until="2024-01-08", reason="An outage", actor="oversight")
    desk.published()
    desk.complaint("received", party="A fund", text="=1+1, and\r\n<b>more</b>", date="2024-01-04", attach=LETTER)
    desk.complaint("outcome", id="complaint-1", text="Upheld", date="2024-01-09", actor="compliance")
    desk.communication(party="The vendor", channel="telephone", text="Confirms 12", date="2024-01-03")
    return desk


def composite(desk):
    """x is long a, which holds A, and short b, which holds B. One correction restates both."""
    for name in "ab":
        desk.create(rulebook(f'[universe]\nmembers = ["{name.upper()}"]', name=name))
    legs = '[{ index = "a", series = "PR", weight_pct = 100 }, { index = "b", series = "PR", weight_pct = -50 }]'
    method = f'[method]\nkind = "long-short"\ncash_rate = "CASH"\nlegs = {legs}'
    desk.index(method, series='[{ name = "ER", returns = "excess" }]')
    desk.feed("rates", "date,name,rate_pct\n2023-12-29,CASH,0")
    desk.closes(A=[10, 11, 12, 13], B=[20, 21, 22, 23])
    desk.published()
    desk.fix("prices", "date,instrument,close\n2024-01-03,A,12.5\n2024-01-03,B,21.5")
    return desk


def keys(desk, folder, name="key"):
    desk.keygen(folder / name)
    return folder / name, folder / f"{name}.pub"


def sealed(events):
    """Records with fresh hashes, from each event's header and payload as dicts."""
    previous, records = "0" * 64, []
    for version, (header, payload) in enumerate(events, 1):
        lines = (
            json.dumps(part, separators=(",", ":"), ensure_ascii=False)
            for part in (header | {"version": version, "previous": previous}, payload)
        )
        records.append(Record("\n".join(lines).encode()))
        previous = records[-1].hash
    return records


def opened_up(states):
    return [tuple(map(json.loads, state.split(b"\n"))) for state in states]


def payloads(events, topic):
    return [payload for header, payload in events if header["topic"] == topic]


def forged(desk, edit, index="x"):
    """A copy of the ledger that agrees with itself in every hash and cache, after `edit` has changed one stream."""
    location = Path(desk.location).with_name("forged.db")
    with open_store(desk.location) as source, open_store(location, create=True) as target:
        for name in source.index_ids():
            events, copy = opened_up(record.state for record in source.stored_records(name)), Index(name)
            if name == index:
                edit(events)
            for record in sealed(events):
                copy.replay(record)
                copy.pending.append(record)
            if events:
                target.commit([Change(copy)], _documents(source, copy))
    with Desk(location) as forgery:
        forgery.rebuild()
    return Desk(location)


def _documents(source, index):
    names = {name.decode() for record in index.pending for name in re.findall(rb'"sha256":"(\w+)"', record.state)}
    return [read_document(Upload("kept", content)) for name in names if (content := source.document(name))]


def files_of(pack):
    with zipfile.ZipFile(pack) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_new_manifest(files):
    listed = sorted(name for name in files if not name.startswith("SHA256SUMS"))
    return files | {"SHA256SUMS": "".join(f"{sha256(files[name]).hexdigest()}  {name}\n" for name in listed).encode()}


def as_zip(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items() if isinstance(files, dict) else files:
            archive.writestr(name, data)
    return Upload("pack.zip", out.getvalue())


def table(files, name, *columns):
    rows = csv.DictReader(io.StringIO(files[f"tables/{name}.csv"].decode(), newline=""))
    return [[row[column] for column in columns] for row in rows]


def faults(report):
    assert report.status == "differs", report
    return "\n".join(report.warnings)
