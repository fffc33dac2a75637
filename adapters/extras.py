"""The optional parts of an installation."""

from importlib import import_module

from ..domain.errors import Refused


def require_extra(module: str, extra: str) -> None:
    """Refuses, with the command that installs it, unless an extra's module can be imported."""
    try:
        import_module(module)
    except ImportError:
        raise Refused(f'This needs {module}, which is not installed. Run: pip install ".[{extra}]"') from None
