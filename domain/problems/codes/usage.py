"""How an operation was called."""

from . import Code

MISSING_OPTION = Code("missing-option", "The operation needs an option or an argument that was not given.")
CONFLICTING_OPTIONS = Code("conflicting-options", "Options were given that do not go together.")
INVALID_OPTION = Code("invalid-option", "An option or an argument has a value that cannot be used.")
NO_SUCH_INDEX = Code("no-such-index", "The ledger holds no index of that id, or none at all.")
ID_TAKEN = Code("id-taken", "The id is in use already.")
OUTPUT_UNUSABLE = Code("output-unusable", "The output cannot be written where it was asked for.")
