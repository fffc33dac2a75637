"""Publishing."""

from . import Code

WRONG_START = Code("wrong-start", "The index's start is no calculation day, or lies outside its prices.")
OLDER_EDITION = Code("older-edition", "The index stays under an older edition of the calculation until it is upgraded.")
OPEN_DISRUPTION = Code("open-disruption", "A declared market disruption has no end yet.")
