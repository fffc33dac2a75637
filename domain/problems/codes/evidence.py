"""Checkpoints, receipts and packs."""
