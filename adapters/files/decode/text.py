"""A stream of text in any encoding, as chunks of whole lines in UTF-8."""

import codecs
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import IO, NamedTuple

import numpy as np

from ....domain.errors import Refused
from ....domain.problems import Option, Problem
from ....domain.problems.codes import files
from ..limits import LINE_BYTES
from ..problems import at_line, refusal
from ..text_encoding import as_western, evident_encoding, has_utf8_letters
from ..typed import EXACT_POINT, FLOAT_POINT

CHUNK_BYTES = 4 << 20
_NEVER_IN_TEXT = (b"\0", FLOAT_POINT.encode(), EXACT_POINT.encode())


class Chunk(NamedTuple):
    first_line: int
    data: bytes


class TextChunks:
    """Reads a stream as chunks of whole lines. Every line ends in a line feed."""

    def __init__(self, stream: IO[bytes], name: str, encoding: str | None) -> None:
        self._stream = stream
        self._name = name
        self._asked = encoding
        self.reading: dict[str, str] = {}
        self.warnings: list[Problem] = []
        self._line = 1
        self._guessed = False
        self._seen_utf8 = False

    def __iter__(self) -> Iterator[Chunk]:
        held = b""
        pieces = chain(filter(None, self._pieces()), [b""])
        for piece, following in pairwise(pieces):
            data = held + piece
            if not following:
                yield self._chunk(data.rstrip(b"\r\n\x1a") + b"\n")
                return
            # A carriage return at the very end may be the first half of a line end.
            end = len(data.rstrip(b"\r"))
            cut = data.rfind(b"\n", 0, end) + 1
            cut = max(cut, data.rfind(b"\r", cut, end) + 1)
            held = data[cut:]
            if cut:
                yield self._chunk(data[:cut])
            if len(held) > LINE_BYTES:
                self._check(held)

    def _pieces(self) -> Iterator[bytes]:
        piece = self._stream.read(CHUNK_BYTES)
        evident = evident_encoding(piece)
        encoding = evident or self._asked or "utf-8"
        self.reading["encoding"] = encoding
        self._seen_utf8 = bool(evident or self._asked)
        decoder = None if encoding == "utf-8" else codecs.getincrementaldecoder(encoding)()
        piece = piece.removeprefix(codecs.BOM_UTF8)
        try:
            while piece:
                yield decoder.decode(piece).encode() if decoder else piece
                piece = self._stream.read(CHUNK_BYTES)
            if decoder:
                yield decoder.decode(b"", final=True).encode()
        except UnicodeError:
            why = f"is not {encoding} throughout. Save it as UTF-8, or pass "
            raise refusal(files.FILE_ENCODING, self._name, why, Option("encoding"), ".") from None

    def _chunk(self, data: bytes) -> Chunk:
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self._check(data)
        chunk = Chunk(self._line, data if data.isascii() else self._as_utf8(data))
        self._line += count_lines(data)
        return chunk

    def _check(self, data: bytes) -> None:
        for byte in _NEVER_IN_TEXT:
            if byte in data:
                why = (
                    "this is not text, so the file is damaged or not a table. "
                    "Save it as CSV, Excel (.xlsx), Parquet or JSON Lines."
                )
                raise Refused(at_line(files.FILE_FORMAT, self._name, self._line_of(data, data.index(byte)), why))
        start = 0
        while len(data) - start > LINE_BYTES:
            end = data.rfind(b"\n", start, start + LINE_BYTES + 1)
            if end < 0:
                why = f"the line is longer than {LINE_BYTES >> 20} MiB, the limit."
                raise Refused(at_line(files.FILE_OVER_LIMIT, self._name, self._line_of(data, start), why))
            start = end + 1

    def _as_utf8(self, data: bytes) -> bytes:
        try:
            data.decode()
        except UnicodeDecodeError as error:
            return self._from_code_page(data, error.start)
        if self._guessed:
            raise self._mixed(self._line)
        self._seen_utf8 = True
        return data

    def _from_code_page(self, data: bytes, at: int) -> bytes:
        line = self._line_of(data, at)
        if self._seen_utf8 or has_utf8_letters(data):
            raise self._mixed(line)
        text = as_western(data)
        if text is None:
            raise self._unknown_code_page(line, data[max(0, at - 5000) : at + 50_000])
        if not self._guessed:
            self._guessed = True
            self.reading["encoding"] = "cp1252"
            example = text[max(0, at - 10) : at + 10]
            warning = f"not UTF-8, so read as Windows-1252. If {example!r} is wrong, pass "
            self.warnings.append(at_line(files.FILE_ENCODING, self._name, line, warning, Option("encoding"), "."))
        return text.encode()

    def _unknown_code_page(self, line: int, sample: bytes) -> Refused:
        # This is slow to load, and only a refusal needs it.
        from charset_normalizer import from_bytes  # noqa: PLC0415

        best = from_bytes(sample).best()
        guess = Option("encoding", best.encoding if best else "cp1250")
        why = "this is neither UTF-8 nor Western European text. Save the file as UTF-8, or name its code page, such as "
        return Refused(at_line(files.FILE_ENCODING, self._name, line, why, guess, "."))

    def _mixed(self, line: int) -> Refused:
        why = "only a part of the file is UTF-8. Save all of it as UTF-8, or pass "
        return Refused(at_line(files.FILE_ENCODING, self._name, line, why, Option("encoding"), "."))

    def _line_of(self, data: bytes, at: int) -> int:
        return self._line + count_lines(data[:at])


def count_lines(data: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
