"""Windows' shells hand `*` and `~` on as they are. They are expanded in the names of files, and in nothing else."""

import glob
import os
from collections.abc import Callable
from typing import Any

_FILES = {"FILE", "FOLDER", "PATH", "RULEBOOK"}


def is_windows() -> bool:
    return os.name == "nt"


def expand_in(command: Any) -> None:
    for parameter in command.params:
        if _FILES & set((parameter.metavar or "").rstrip(".").split("|")):
            parameter.callback = _expanding(parameter.callback)
    for inner in getattr(command, "commands", {}).values():
        expand_in(inner)


def _expanding(then: Callable[..., Any] | None) -> Callable[..., Any]:
    def callback(context: Any, parameter: Any, value: Any) -> Any:
        if isinstance(value, str):
            value = found[0] if len(found := _matches(value)) == 1 else value
        elif value:
            value = [path for name in value for path in _matches(name)]
        return then(context, parameter, value) if then else value

    return callback


def _matches(name: str) -> list[str]:
    if "://" in name or os.path.lexists(name):
        return [name]
    name = os.path.expanduser(name)  # noqa: PTH111
    return sorted(glob.glob(name, recursive=True)) or [name]  # noqa: PTH207 - a pattern may be absolute
