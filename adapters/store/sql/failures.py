"""What a database's failure means to the person who ran the command."""

from ....domain.errors import Damaged, LedgerError, Refused
from ....domain.problems import Option, Problem, Remedy
from ....domain.problems.codes import general, store
from .location import Location

RESTORE = "Restore the ledger from a backup."
REBUILD = Problem(general.ADVICE, "Run: ", Remedy("rebuild"))
VERIFY = Problem(general.ADVICE, "Run: ", Remedy("verify"))


def _unavailable(text: str) -> Problem:
    return Problem(store.LEDGER_UNAVAILABLE, text)


# Each of these follows the ledger's location. The driver's own words take the place of {cause}.
_FULL = _unavailable("has no room: its disk is full. Nothing was written. Free some space and run the command again.")
_READ_ONLY = _unavailable(
    "is read-only to you. Nothing was written. Ask for the right to write to it, or choose another ledger."
)
_NOT_ALLOWED = _unavailable("does not allow you this ({cause}). Nothing was written. Ask its administrator.")
_LOCKED = _unavailable(
    "is locked by another writer. Nothing was written. Run the command again when that one has finished."
)
_TIMED_OUT = _unavailable("ended this write, which had stood still too long. Nothing was written. Run it again.")
_CANNOT_OPEN = _unavailable("cannot be opened. Check that its folder exists and that you may use it.")
_DISK_ERROR = _unavailable(
    "met a disk error ({cause}); the disk may be full. Nothing was written. Check it and try again."
)
_UNREACHABLE = _unavailable(
    "cannot be reached ({cause}). Nothing was written. Check the URL and the server, and try again."
)
_OTHER = _unavailable("could not be used ({cause}). Nothing was written. Fix that and run the command again.")
_IN_DOUBT = _unavailable(
    "failed while a write was being committed ({cause}). The write is either whole or absent, "
    "and it is safe to run the command again."
)
_CORRUPT = Problem(store.EVENTS_DAMAGED, "is corrupt ({cause}). ", RESTORE)
_INCOMPLETE = Problem(store.READ_MODEL_DAMAGED, "lacks a table or a column ({cause}). ", REBUILD)
_DISAGREES = Problem(
    store.LEDGER_INCONSISTENT, "refused a write, because its events and read models disagree ({cause}). ", VERIFY
)
NOT_A_LEDGER = Problem(store.NO_LEDGER, "is not a ledger. Name another file with ", Option("ledger"), ".")

# By the beginning of SQLite's error name or PostgreSQL's SQLSTATE. These leave no doubt that a commit failed.
_MEANINGS: dict[tuple[str, ...], Problem] = {
    ("SQLITE_FULL", "53100"): _FULL,
    ("SQLITE_READONLY", "SQLITE_PERM", "25006"): _READ_ONLY,
    ("42501",): _NOT_ALLOWED,
    ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03", "40P01"): _LOCKED,
    ("25P03",): _TIMED_OUT,
    ("SQLITE_NOTADB",): NOT_A_LEDGER,
    ("SQLITE_CANTOPEN",): _CANNOT_OPEN,
    ("SQLITE_CORRUPT", "XX001", "XX002"): _CORRUPT,
    ("42P01", "42703"): _INCOMPLETE,
    ("SQLITE_CONSTRAINT", "SQLITE_MISMATCH", "23"): _DISAGREES,
}
_DAMAGE = (store.EVENTS_DAMAGED, store.READ_MODEL_DAMAGED, store.LEDGER_INCONSISTENT)


def explain(error: BaseException, location: Location, *, committing: bool) -> LedgerError:
    """Explain the driver's own error, which unlike SQLAlchemy's holds no statement and no values."""
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
    cause = str(error).strip().partition("\n")[0]
    if location.url and location.url.password:
        cause = cause.replace(location.url.password, "***")
    meaning = _meaning(code, cause, on_server=location.url is not None, committing=committing)
    problem = meaning.reworded(lambda text: text.format(cause=cause)).prefixed(f"{location.display} ")
    return Damaged(problem) if problem.code in _DAMAGE else Refused(problem)


def _meaning(code: str, cause: str, *, on_server: bool, committing: bool) -> Problem:
    for codes, meaning in _MEANINGS.items():
        if code.startswith(codes):
            return meaning
    if committing:
        return _IN_DOUBT
    if cause.startswith(("no such table", "no such column")) or "has no column named" in cause:
        return _INCOMPLETE
    if cause.startswith(("Could not decode", "unsupported file format")):
        return _CORRUPT
    if code.startswith("SQLITE_IOERR"):
        return _DISK_ERROR
    if on_server and (not code or code.startswith(("08", "57P"))):
        return _UNREACHABLE
    return _OTHER
