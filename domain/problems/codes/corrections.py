"""Corrections and decisions."""
