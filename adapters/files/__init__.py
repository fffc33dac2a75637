"""Reads input files as vendors and people save them. Start with `stages.py`, which shows the whole path."""

from .documents import Upload, expand, read_document
from .options import ReadOptions, check_used
from .reading import read_cells, read_input
from .tick_lines import TickLines

__all__ = ["ReadOptions", "TickLines", "Upload", "check_used", "expand", "read_cells", "read_document", "read_input"]
