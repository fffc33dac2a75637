"""What can be read from a ledger. Nothing here writes."""
