"""Corrections and committee decisions: their impact, approval and notices."""
