"""A ledger that calculates financial indices and can prove how."""
