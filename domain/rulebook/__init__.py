"""A rulebook and the parts that it is composed of."""

from .rulebook import Rulebook

__all__ = ["Rulebook"]
