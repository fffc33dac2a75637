"""What an index's clients are given: constituents, the end-of-day files and statistics."""
