"""Reviews: universe, selection, weighting and caps."""
