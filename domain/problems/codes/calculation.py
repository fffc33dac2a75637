"""Calculating a level."""
