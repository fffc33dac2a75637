"""Selection of calm stocks by value and quality ranks. One concept a file; `selection.py` has their order."""

from .selection import select_value_quality

__all__ = ["select_value_quality"]
