"""Checkpoints, receipts and packs."""

from . import Code

UNUSABLE_KEY = Code("unusable-key", "A key or a certificate cannot be read, or is not kept safely.")
NOT_EVIDENCE = Code("not-evidence", "The file is not the checkpoint, receipt or pack that was expected.")
EVIDENCE_DAMAGED = Code("evidence-damaged", "A checkpoint, a receipt or a pack does not hold what it claims.")
NO_TIMESTAMP = Code("no-timestamp", "The timestamp authority gave no timestamp for this checkpoint.")
