"""Levels and compositions in any view, under any policy, and as known at any time."""
