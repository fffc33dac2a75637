"""What a database's failure means to the person who ran the command."""

from ....domain.errors import Damaged, LedgerError, Refused
from .location import Location

RESTORE = "Restore the ledger from a backup."
REBUILD = "Run: indexledger rebuild"
VERIFY = "Run: indexledger verify"

_FULL = "has no room: its disk is full. Nothing was written. Free some space and run the command again."
_READ_ONLY = "is read-only to you. Nothing was written. Ask for the right to write to it, or choose another ledger."
_LOCKED = "is locked by another writer. Nothing was written. Run the command again when that one has finished."
_CORRUPT = f"is corrupt ({{cause}}). {RESTORE}"
_INCOMPLETE = f"lacks a table or a column ({{cause}}). {REBUILD}"
_DISAGREES = f"refused a write, because its events and read models disagree ({{cause}}). {VERIFY}"
_UNREACHABLE = "cannot be reached ({cause}). Nothing was written. Check the URL and the server, and try again."
_OTHER = "could not be used ({cause}). Nothing was written. Mend that and run the command again."
_IN_DOUBT = (
    "failed while a write was being committed ({cause}). The write is either whole or absent, "
    "and it is safe to run the command again."
)
NOT_A_LEDGER = "is not a ledger. Name another file with --ledger."

# By the beginning of SQLite's error name or PostgreSQL's SQLSTATE. These leave no doubt that a commit failed.
_MEANINGS: dict[tuple[str, ...], tuple[type[LedgerError], str]] = {
    ("SQLITE_FULL", "53100"): (Refused, _FULL),
    ("SQLITE_READONLY", "SQLITE_PERM", "25006"): (Refused, _READ_ONLY),
    ("42501",): (Refused, "does not allow you this ({cause}). Nothing was written. Ask its administrator."),
    ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03", "40P01"): (Refused, _LOCKED),
    ("25P03",): (Refused, "ended this write, which had stood still too long. Nothing was written. Run it again."),
    ("SQLITE_NOTADB",): (Refused, NOT_A_LEDGER),
    ("SQLITE_CANTOPEN",): (Refused, "cannot be opened. Check that its folder exists and that you may use it."),
    ("SQLITE_CORRUPT", "XX001", "XX002"): (Damaged, _CORRUPT),
    ("42P01", "42703"): (Damaged, _INCOMPLETE),
    ("SQLITE_CONSTRAINT", "SQLITE_MISMATCH", "23"): (Damaged, _DISAGREES),
}


def explain(error: BaseException, location: Location, *, committing: bool) -> LedgerError:
    """Given the driver's own error, which unlike SQLAlchemy's holds no statement and no values."""
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
    cause = str(error).strip().partition("\n")[0]
    if location.url and location.url.password:
        cause = cause.replace(location.url.password, "***")
    kind, meaning = _meaning(code, cause, on_server=location.url is not None, committing=committing)
    return kind(f"{location.display} {meaning.format(cause=cause)}")


def _meaning(code: str, cause: str, *, on_server: bool, committing: bool) -> tuple[type[LedgerError], str]:
    for codes, meaning in _MEANINGS.items():
        if code.startswith(codes):
            return meaning
    if committing:
        return Refused, _IN_DOUBT
    if cause.startswith(("no such table", "no such column")) or "has no column named" in cause:
        return Damaged, _INCOMPLETE
    if cause.startswith(("Could not decode", "unsupported file format")):
        return Damaged, _CORRUPT
    if code.startswith("SQLITE_IOERR"):
        return Refused, "met a disk error ({cause}); the disk may be full. Nothing was written. Check it and try again."
    if on_server and (not code or code.startswith(("08", "57P"))):
        return Refused, _UNREACHABLE
    return Refused, _OTHER
