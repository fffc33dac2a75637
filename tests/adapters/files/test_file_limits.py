"""Past a limit, a file is refused in a process that may not take more than 1 GiB."""

import gzip
import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from indexledger.adapters.files import limits

HEADER, ROW = b"date,instrument,close\n", b"2024-01-15,A,1\n"
CAPPED = """
import json, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
from indexledger.adapters.files import read_input
from indexledger.domain.errors import Refused
from indexledger.domain.inputs import KINDS
said = {}
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        said[path.name] = f"{len(read_input(KINDS['prices'], path).prices)} rows"
    except Refused as refusal:
        said[path.name] = str(refusal)
print(json.dumps(said))
"""


def zipped(data):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("prices.csv", data)
    return out.getvalue()


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "date", 1
    book.save(out := io.BytesIO())
    return out.getvalue()


def parquet(rows, text):
    column = pyarrow.DictionaryArray.from_arrays(pyarrow.repeat(0, rows), [text])
    table = pyarrow.table([column] * 3, ["date", "instrument", "close"])
    pyarrow.parquet.write_table(table, out := io.BytesIO(), compression="zstd")
    return out.getvalue()


FILES = {
    "gzip bomb": (lambda: gzip.compress(HEADER) + gzip.compress(ROW * 500_000) * 1000, "100 times its size"),
    "gzip of blank lines": (lambda: gzip.compress(b"\n" * 10**7) * 500, "100 times its size"),
    "zip bomb": (lambda: zipped(HEADER + ROW * 5_000_000), "100 times its size"),
    "zip in a zip": (lambda: zipped(zipped(HEADER + ROW)), "packed twice"),
    "one line": (lambda: b"x" * (5 << 20), "longer than 1 MiB"),
    "columns": (lambda: b"date" + b",A" * 30_000 + b"\n", "20,000 columns"),
    "short rows": (lambda: b"date" + b",A" * 15_000 + b"\n" + b"2024-01-15\n" * 200_000, "far shorter"),
    "cell": (lambda: HEADER + b"2024-01-15," + b"A" * 1001 + b",1\n", "1,000 characters"),
    "digits": (lambda: HEADER + b"2024-01-15,A,0." + b"1" * 41 + b"\n", "40 digits"),
    "exponent": (lambda: HEADER + b"2024-01-15,A,1e999\n", "40 digits"),
    "open quote": (lambda: HEADER + b'2024-01-15,"A,1\n' + ROW * 500_000, "not closed"),
    "all wrong": (lambda: HEADER + b"x1,A,1\n" * 2_000_000, "at least"),
    "far cell": (far_cell, "5,000,000 cells"),
    "parquet rows": (lambda: parquet(3_000_000, "2024-01-15"), "for each of its bytes"),
    "parquet cell": (lambda: parquet(100_000, "2024-01-15" + " " * 500_000), "1,000 characters"),
    "nested json": (lambda: b'{"a":' * 100_000, "not one JSON object"),
    "json keys": (lambda: b"".join(b'{"k%d":1}\n' % at for at in range(50_000)), "share their keys"),
    "ordinary": (lambda: HEADER + b"".join(b"2024-01-15,S%d,1\n" % at for at in range(50_000)), "50000 rows"),
}


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (content, _) in FILES.items():
        (folder / name).write_bytes(content())
    with (folder / "size").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    # NumPy's linear algebra reserves address space for each core, which says nothing about the reader.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", CAPPED, folder], capture_output=True, env=environment, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
@pytest.mark.parametrize(("name", "words"), [*((name, words) for name, (_, words) in FILES.items()), ("size", "2,048")])
def test_the_refusal_names_the_limit(said, name, words):
    assert words in said[name]


def test_the_manual_states_the_limits():
    manual = (Path(__file__).parents[3] / "docs" / "input-files.md").read_text(encoding="utf-8")
    figures = [f"{limits.FILE_BYTES >> 30} GiB", f"{limits.PACKING_RATIO} times", f"{limits.DIGITS} digits"]
    figures += [f"{size >> 20} MiB" for size in (limits.PACKING_ALLOWANCE, limits.WORKBOOK_BYTES, limits.LINE_BYTES)]
    figures += [f"{count:,}" for count in (limits.WORKBOOK_CELLS, limits.COLUMNS, limits.CELL_CHARACTERS)]
    assert [figure for figure in figures if figure not in manual] == []
