"""What is wrong, where, and what can be done about it, as data that each interface presents in its own way."""

from .codes import Code
from .problem import Part, Place, Problem, separated
from .remedy import DATE, FILE, REASON, Option, Placeholder, Remedy

__all__ = [
    "DATE", "FILE", "REASON", "Code", "Option", "Part", "Place", "Placeholder", "Problem", "Remedy", "separated",
]  # fmt: skip
