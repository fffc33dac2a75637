"""How long writers bear with each other."""

# A writer waits this long for its turn.
LOCK_SECONDS = 300.0
# A PostgreSQL writer that has the turn, and says nothing for this long, loses it. One that waits outlasts that.
SILENT_SECONDS = 120.0
