"""Reads a small file given as text."""

import pytest
import zstandard

from indexledger.adapters.files import ReadOptions, Upload, read_input
from indexledger.domain.errors import Refused
from indexledger.domain.inputs import KINDS, PROVIDER_LEVELS


def read(kind, content, name="data.csv", **options):
    source = Upload(name, content.encode()) if isinstance(content, str) else content
    source = Upload(name, source) if isinstance(source, bytes) else source
    return read_input(
        {**KINDS, "levels": PROVIDER_LEVELS, "past": KINDS["levels"], None: None}[kind], source, ReadOptions(**options)
    )


def rows_of(file):
    return [row for row, _ in file.prices.rows()] if file.prices is not None else list(file.rows)


def lines(kind, content, **options):
    """Each row as its cells with spaces between, less the blanks at its end."""
    rows = rows_of(read(kind, content, **options))
    return [" ".join(cell or "_" for cell in row).rstrip("_ ") for row in rows]


def problems(kind, content, **options):
    with pytest.raises(Refused) as refused:
        read(kind, content, **options)
    return refused.value.problems


def refusal(kind, content, **options):
    return "\n".join(problems(kind, content, **options))


def fault(kind, content, **options):
    """The code, the line and the column of the one problem for which a file is refused."""
    (problem,) = problems(kind, content, **options)
    return problem.code, problem.place.line, problem.place.field


def proposals(kind, content, **options):
    """The names of the options that the one problem of a file points to."""
    (problem,) = problems(kind, content, **options)
    return {option.name for option in problem.options}


def unpacked(compressed):
    return zstandard.ZstdDecompressor().decompressobj().decompress(compressed)
