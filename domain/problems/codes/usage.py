"""How an operation was called."""

from . import Code

MISSING_OPTION = Code("missing-option", "The operation needs an option or an argument that was not given.")
CONFLICTING_OPTIONS = Code("conflicting-options", "Options were given that do not go together.")
INVALID_OPTION = Code("invalid-option", "An option or an argument has a value that cannot be used.")
NO_SUCH_INDEX = Code("no-such-index", "The ledger holds no index of that id, or none at all.")
ID_TAKEN = Code("id-taken", "The id is in use already.")
OUTPUT_UNUSABLE = Code("output-unusable", "The output cannot be written where it was asked for.")
NOT_ALLOWED = Code("not-allowed", "The caller is not logged in, or may not do this.")
BAD_REQUEST = Code("bad-request", "The server cannot take the request as it was sent.")
NOT_FOUND = Code("not-found", "The address, event, file or token that was asked for does not exist.")
SERVER_ERROR = Code("server-error", "The server cannot start, is too busy, or met an error of its own.")
MISSING_EXTRA = Code("missing-extra", "The operation needs an optional library that is not installed.")
TOO_LARGE = Code("too-large", "A file or a result is larger than the limit for its kind.")
CLUSTER_UNAVAILABLE = Code("cluster-unavailable", "The Dask cluster cannot be reached, or cannot do the work.")
