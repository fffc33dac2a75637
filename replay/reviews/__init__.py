"""The reviews on record, and running them again after a correction or a late input."""
