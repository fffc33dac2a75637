"""Publishing levels, and reading those on record."""
