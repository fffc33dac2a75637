"""Evidence that a stranger can check: checkpoints, receipts and record packs."""
