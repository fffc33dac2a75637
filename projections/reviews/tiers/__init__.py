"""Selection into nested tiers of fixed size, from a ranked list."""

from .selecting import select_tiers

__all__ = ["select_tiers"]
