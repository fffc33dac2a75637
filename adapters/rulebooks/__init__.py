"""Rulebooks and correction policies as TOML files: the built-in ones, and a user's own."""

from .composing import Overrides
from .loading import (
    built_in_family,
    built_in_names,
    built_in_text,
    load_family,
    load_policy,
    parse_family,
    parse_policy,
    preset_policy,
)

__all__ = [
    "Overrides",
    "built_in_family",
    "built_in_names",
    "built_in_text",
    "load_family",
    "load_policy",
    "parse_family",
    "parse_policy",
    "preset_policy",
]
