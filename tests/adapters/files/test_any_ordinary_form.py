"""Seeded properties. Set INDEXLEDGER_FUZZ to a number of rounds for a longer run."""

import os
from decimal import ROUND_HALF_UP, Decimal
from random import Random

import pytest

from indexledger.adapters.files import ReadOptions, TickLines
from indexledger.adapters.files.cells.numbers import parse_number
from indexledger.adapters.files.decode import delimited, text
from indexledger.adapters.files.parse_cells.bare_numbers import parse_bare_numbers
from indexledger.domain.errors import Refused
from indexledger.domain.inputs import FILE_KINDS
from support import table_forms
from support.input_files import read, rows_of
from support.table_forms import as_table, canonical, random_rows, saved

ROUNDS = int(os.environ.get("INDEXLEDGER_FUZZ", "60"))
TABLE_KINDS = [kind for kind in FILE_KINDS if kind != "ticks"]
SPLINTERS = [
    *(b'"', b",", b";", b"\n", b"\r", b"\t", b"\0", b"\xff", b"\xef\xbb\xbf", b"-", b".", b"e999", b"%", b"#", b" "),
    *(b"9" * 50, b"NaN", b"date", b"close", b"void", b"Ticker", b"{", b"[", b"\\ud800", b"0000", b":99", "²٣".encode()),
]


def random_file(seed, kind):
    random = Random(f"{kind} {seed}")
    rows = random_rows(random, kind)
    data = saved(random, *as_table(random, kind, rows))
    return data, sorted(canonical(kind, rows), key=str)


def damaged(random, data):
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 2, 8])):
        at = random.randrange(min(len(data), random.choice([60, 10**6])) + 1)
        start = random.randrange(len(data) + 1)
        piece = random.choice([random.choice(SPLINTERS), b"", random.randbytes(1), data[start : start + 30]])
        data[at : at + random.choice([0, 0, 1, 1, 5, 30, 10**6])] = piece
    return bytes(data)


@pytest.mark.parametrize("kind", TABLE_KINDS)
def test_a_table_reads_the_same_in_any_ordinary_form(kind):
    for seed in range(ROUNDS):
        data, expected = random_file(seed, kind)
        assert sorted(rows_of(read("past" if kind == "levels" else kind, data)), key=str) == expected, seed


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["prices", "holdings", "instruments"])
def test_large_files_are_split_as_small_ones_are(kind, monkeypatch):
    monkeypatch.setattr(delimited, "ARROW_BYTES", 0)
    monkeypatch.setattr(text, "CHUNK_BYTES", 700)
    monkeypatch.setattr(table_forms, "PREAMBLE_ROWS", 3)  # the header must lie in the first chunk
    for seed in range(ROUNDS):
        data, expected = random_file(seed, kind)
        assert sorted(rows_of(read(kind, data)), key=str) == expected, seed


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLE_KINDS)
def test_a_damaged_file_is_read_or_refused(kind, monkeypatch):
    refused = 0
    for seed in range(ROUNDS):
        random = Random(seed)
        data, _ = random_file(seed, kind)
        monkeypatch.setattr(delimited, "ARROW_BYTES", random.choice([0, 10**6]))
        monkeypatch.setattr(text, "CHUNK_BYTES", random.choice([200, 10**6]))
        options = random.choice(
            [{}, {}, {"instrument": "NESN"}, {"voids": "all"}, {"voids": "column"}, {"zone": "Europe/Zurich"}]
        )
        try:
            file = read(random.choice([kind, kind, None, *FILE_KINDS, "levels"][: random.choice([3, 20])]),
                        damaged(random, data), **options)  # fmt: skip
        except Refused as refusal:
            refused += 1
            assert all(problem.startswith("data.csv") and problem.isprintable() for problem in refusal.problems), seed
        else:
            keys = [file.kind.key(row) for row in rows_of(file)]
            assert file.kind.name == "ticks" or len(set(keys)) == len(keys), seed
    assert 0 < refused < ROUNDS


def test_damaged_ticks_are_read_or_refused():
    data = b"time,instrument,price\n2024-10-27 02:30:00,A,1.5\n27.10.2024 02:10:00,A,2\n2024-10-27T09:00:00Z,B,3\n"
    read_lines = 0
    for seed in range(ROUNDS * 3):
        content = damaged(Random(seed), data)
        reader = TickLines(ReadOptions(zone="Europe/Zurich"))
        for number, line in enumerate(content.decode(errors="replace").split("\n")):
            try:
                read_lines += bool(reader.read(line, number))
            except Refused as refusal:
                assert f"line {number}" in str(refusal)
        try:
            assert all(row[0].endswith("Z") for row in read("ticks", content, zone="Europe/Zurich").rows)
        except Refused as refusal:
            assert str(refusal).startswith("data.csv")
    assert read_lines


@pytest.mark.parametrize("decimals", [2, 6])
def test_figures_read_in_bulk_agree_with_those_read_singly(decimals):
    random = Random(decimals)
    alphabets = ["0123456789.", "0459,", "09\x02", "0123456789" * 3 + ".,-e é"]
    texts = ["".join(random.choices(random.choice(alphabets), k=random.randint(0, 20))) for _ in range(ROUNDS * 200)]
    units, marks, doubtful, is_bare = parse_bare_numbers(texts, decimals)
    assert is_bare.sum() > len(texts) / 4
    for at in is_bare.nonzero()[0]:
        one = parse_number(texts[at])
        expected = Decimal(one.value).scaleb(decimals).to_integral_value(ROUND_HALF_UP)
        assert (units[at], marks[at], doubtful[at]) == (expected, ord(one.mark or "\0"), one.doubtful), texts[at]
