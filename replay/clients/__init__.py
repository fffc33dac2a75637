"""What an index's clients are given: constituents, the evening's files and statistics."""
