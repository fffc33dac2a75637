"""The ledger's database."""

from . import Code

NO_LEDGER = Code("no-ledger", "There is no ledger at the location, or the location cannot hold one.")
LEDGER_UNAVAILABLE = Code("ledger-unavailable", "The database cannot be used at present, and a retry may succeed.")
WRITE_CONFLICT = Code("write-conflict", "Another writer changed the ledger meanwhile.")
NEWER_LEDGER = Code("newer-ledger", "The ledger was written by a later release than this one.")
EVENTS_DAMAGED = Code("events-damaged", "Stored events, payloads or kept files are not the ones that were written.")
READ_MODEL_DAMAGED = Code("read-model-damaged", "A table that can be rebuilt from the events disagrees with them.")
LEDGER_INCONSISTENT = Code("ledger-inconsistent", "The ledger's tables disagree, and `verify` can tell which is wrong.")
CLOCK = Code("clock", "This machine's clock and the times in the ledger disagree.")
BROKEN_RULE = Code("broken-rule", "The event would break a rule of the index, so it is not recorded.")
