"""How one day's level came about, down to the events."""
