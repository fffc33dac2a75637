"""The one row that describes the ledger itself: its format, how much it holds, and its settings."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlalchemy import Connection, select

from ....domain.errors import Damaged, Refused
from ....domain.problems import Problem
from ....domain.problems.codes import store
from .digests import row_digest
from .failures import RESTORE
from .schema import FORMAT, ledger


@dataclass(frozen=True)
class LedgerRow:
    # No caches: they show that something is lost even when every read model has gone with it.
    last_position: int = 0
    kept_files: int = 0
    settings: Mapping[str, str] = field(default_factory=dict)
    format: int = FORMAT

    def columns(self) -> dict[str, object]:
        values = {
            "format": self.format,
            "last_position": self.last_position,
            "kept_files": self.kept_files,
            "settings": json.dumps(self.settings),
        }
        return {**values, "digest": row_digest(*values.values())}

    def write(self, connection: Connection) -> None:
        connection.execute(ledger.update(), self.columns())


def is_first_format(connection: Connection) -> bool:
    return connection.scalars(select(ledger.c.format)).all() == [1]


def refuse_newer_format(connection: Connection, display: str) -> None:
    """Reads the one column that every later format will have."""
    for found in connection.scalars(select(ledger.c.format)).all():
        if isinstance(found, int) and found > FORMAT:
            raise Refused(
                Problem(
                    store.NEWER_LEDGER,
                    f"{display} is a ledger of format {found}, and this version of indexledger knows format "
                    f"{FORMAT}. Upgrade indexledger.",
                )
            )


def read_ledger_row(connection: Connection) -> LedgerRow:
    rows = connection.execute(select(ledger)).all()
    if len(rows) != 1 or row_digest(*rows[0][:-1]) != rows[0].digest:
        raise Damaged(
            Problem(
                store.EVENTS_DAMAGED, f"The table {ledger.name} does not hold the one row that was written. {RESTORE}"
            )
        )
    return LedgerRow(rows[0].last_position, rows[0].kept_files, json.loads(rows[0].settings), rows[0].format)
