"""Corrections and decisions."""

from . import Code

AMENDMENTS_CLASH = Code("amendments-clash", "One amendment would undo what another changes.")
