"""Rulebooks."""

from . import Code

INVALID_RULEBOOK = Code("invalid-rulebook", "A rulebook or a policy cannot be read, or has a key that is not allowed.")
NO_SUCH_RULEBOOK = Code("no-such-rulebook", "There is no built-in rulebook or policy of that name.")
NO_CALENDAR = Code("no-calendar", "No calendar gives the open days that the rulebook needs.")
