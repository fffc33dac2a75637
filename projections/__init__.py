"""Pure folds from events to shares, divisors, levels and review results."""
