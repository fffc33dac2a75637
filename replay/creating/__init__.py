"""Creating an index, and keeping its calendars ahead of it."""
