"""What every use case that writes shares: the unit of work, references, and the clock."""
