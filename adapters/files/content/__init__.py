"""From a table's cells to canonical rows, a column at a time."""
