"""The ledger in SQLite or PostgreSQL."""

from .store import SqlStore, open_store
from .transfer import backup, copy_ledger

__all__ = ["SqlStore", "backup", "copy_ledger", "open_store"]
