"""The stored format is a promise: these names and digests are written out, not derived."""

import sqlite3
from contextlib import closing
from hashlib import sha256

COLUMNS = {
    "indexledger_catalogue": "position index_id version topic subject actor time first_day last_day hash",
    "indexledger_commits": "last_position first_position time",
    "indexledger_documents": "sha256 part size position digest compressed",
    "indexledger_events": "id originator_id originator_version topic state",
    "indexledger_fold_states": "index_id month lineage digest compressed",
    "indexledger_heads": "index_id version hash fold_states tally",
    "indexledger_ledger": "format last_position kept_files settings digest",
    "indexledger_payloads": "sha256 base compressed",
    "indexledger_token_indices": "id index_id",
    "indexledger_tokens": "id owner role created_by created_at revoked_by revoked_at sha256",
    "indexledger_snapshots": "originator_id originator_version topic state",
}


def test_format_two_is_readable_with_plain_sql(path):
    with closing(sqlite3.connect(path)) as plain:
        tables = [name for (name,) in plain.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        assert {t: " ".join(c[1] for c in plain.execute(f"PRAGMA table_info({t})")) for t in tables} == COLUMNS
        digest = sha256(b"2\n8\n1\n{}\n").hexdigest()
        assert plain.execute("SELECT * FROM indexledger_ledger").fetchall() == [(2, 8, 1, "{}", digest)]
        (state,) = plain.execute("SELECT state FROM indexledger_events WHERE id = 8").fetchone()
        assert plain.execute("SELECT * FROM indexledger_catalogue WHERE position = 8").fetchone() == (
            *(8, "alpha", 5, "closes.recorded", "prices", "ops", "2024-03-01T12:00:00.000000Z"),
            *("2024-02-01", "2024-02-01", sha256(state).hexdigest()),
        )
