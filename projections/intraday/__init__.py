"""Levels during the day: what a day opens with, and the running sums that ticks move."""
