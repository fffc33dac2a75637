"""A stream's inputs and rules, as the calculation asks for them: by instrument and day."""

from .market import Market
from .recorded import Recorded

__all__ = ["Market", "Recorded"]
