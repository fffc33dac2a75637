"""The files that inputs come from."""

from dataclasses import dataclass

from ..model import Frozen


class Source(Frozen):
    """A file by its base name and the SHA-256 of its bytes."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Document:
    """A file as it is kept: its bytes in one Zstandard frame."""

    source: Source
    size: int
    compressed: bytes
