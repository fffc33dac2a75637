"""Importing `prices`. A file can hold millions of rows, so these modules work on arrays."""
