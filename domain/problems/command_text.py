"""Writes a remedy as a command, and an option as a flag.

This is the only place that does. It lies in the domain because a problem's text is stored in some events.
"""

import shlex
from collections.abc import Mapping

from .remedy import Option, Placeholder, Remedy, Value

PROGRAM = "indexledger"

# The arguments that a command takes without a flag, in their order.
_POSITIONAL = {
    ("index",): (
        "publish", "status", "schedule", "upgrade", "corrections", "decisions", "levels", "reviews", "stream",
        "deliveries", "statistics", "factsheet", "diff", "notice", "checkpoint", "records", "pack", "export",
        "verify", "rebuild",
    ),
    ("index", "date"): ("composition", "candidates", "selection-list", "announcement", "deliver", "explain", "receipt"),
    ("index", "data"): ("reconcile",),
    ("kind",): ("decide", "inputs"),
    ("kind", "data"): ("import", "correct"),
    ("rulebook",): ("create",),
    ("rulebook", "data"): ("run",),
    ("correction",): ("approve", "reject", "impact"),
    ("file",): ("retract", "timestamp", "verify-checkpoint", "verify-receipt", "verify-pack"),
    ("name",): ("rulebooks",),
    ("stage",): ("complaint",),
    ("sha256",): ("document",),
    ("target",): ("copy",),
    ("output",): ("backup",),
    ("owner",): ("token create",),
    ("id",): ("token revoke",),
}  # fmt: skip
# The flags that are not named as their arguments are.
_FLAGS = {"first": "from", "last": "to", "columns": "column", "constants": "set", "row": "value"}


def positional_arguments(operation: str) -> tuple[str, ...]:
    for names, operations in _POSITIONAL.items():
        if operation in operations:
            return names
    return ()


def command_text(remedy: Remedy) -> str:
    arguments = remedy.arguments
    positional = positional_arguments(remedy.operation)
    words = [PROGRAM, remedy.operation]
    words += [_word(arguments[name]) for name in positional if name in arguments]
    words += [option_text(Option(name, value)) for name, value in arguments.items() if name not in positional]
    return " ".join(word for word in words if word)


def flag_name(argument: str) -> str:
    return _FLAGS.get(argument, argument).replace("_", "-")


def option_text(option: Option) -> str:
    flag = f"--{flag_name(option.name)}"
    if option.value is None or option.value is True:
        return flag
    if isinstance(option.value, Mapping):
        return " ".join(f"{flag} {shlex.quote(pair)}" for pair in pairs_of(option.value))
    return f"{flag} {_word(option.value)}".rstrip()


def pairs_of(mapping: Mapping[str, object]) -> list[str]:
    """Return each entry as NAME=VALUE. An entry with several values gives a pair for each."""
    pairs = []
    for name, given in mapping.items():
        values = given if isinstance(given, list | tuple) else [given]
        for value in values:
            pairs.append(f"{name}={value.name if isinstance(value, Placeholder) else value}")
    return pairs


def _word(value: Value) -> str:
    if isinstance(value, Placeholder):
        return value.name
    return shlex.quote(str(value))
