"""Indices, their views and their audit."""
