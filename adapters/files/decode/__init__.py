"""Stage 1: decode.

In comes an open file in any format and encoding, perhaps packed, or a DataFrame.
Out comes a `DecodedFile`: a `Table` of text cells, and the document to keep. Only the table's first rows have been read
by then. The rest follows in blocks as the cells are parsed, so that a large file is never held whole.
"""

from .decoding import DecodedFile, OpenFile, decode

__all__ = ["DecodedFile", "OpenFile", "decode"]
