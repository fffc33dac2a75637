"""Events, the Index aggregate, rulebooks, actions, calendars and rounding."""
