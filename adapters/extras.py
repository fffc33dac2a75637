"""The optional parts of an installation."""

from importlib import import_module

from ..domain.errors import Refused
from ..domain.problems import Problem
from ..domain.problems.codes import usage


def require_extra(module: str, extra: str) -> None:
    """Refuses, with the command that installs it, unless an extra's module can be imported."""
    try:
        import_module(module)
    except ImportError:
        raise Refused(
            Problem(usage.MISSING_EXTRA, f'This needs {module}, which is not installed. Run: pip install ".[{extra}]"')
        ) from None
