"""Reads a table of inputs."""

import csv
from datetime import date
from decimal import Decimal

from ...domain.inputs import KINDS, InputFile
from ...domain.numbers import plain, scaled
from .decoding import decode
from .documents import Upload, read_document, read_upload
from .options import ReadOptions


def _cell(column, text):
    if not text:
        return None
    if column.type == "date":
        return "-".join(reversed(text.split("/")))
    if column.type == "number" or (column.type == "value" and text.lstrip("-").replace(".", "").isdigit()):
        return plain(Decimal(text))
    return text


def read_cells(kind, cells, *, void=False):
    text = ",".join(cells) + "\n" + ",".join(cells.values()) + "\n"
    return read_input(kind, Upload("options.csv", text.encode()), ReadOptions(voids="all" if void else "never"))


def read_input(kind, source, options=ReadOptions()):
    upload = source if isinstance(source, Upload) else read_upload(source)
    header, *body = csv.reader(decode(upload.data, upload.name).splitlines())
    kind = kind or KINDS.get(upload.name.split(".")[0], KINDS["prices"])
    records = [(dict(zip(map(str.lower, header), row)), line) for line, row in enumerate(body, 2)]
    if kind.name == "prices" and "instrument" not in header:
        records = [
            ({"date": row[0], "instrument": name, "close": text}, line)
            for line, row in enumerate(body, 2)
            for name, text in zip(header[1:], row[1:])
            if text
        ]
    found = [(tuple(_cell(c, record.get(c.name)) for c in kind.columns), line) for record, line in records]
    document = read_document(upload)
    if options.voids == "all":
        return InputFile(kind, document, {}, voids=[row for row, _ in found])
    if kind.name != "prices":
        return InputFile(kind, document, {}, [row for row, _ in found], [line for _, line in found])
    import numpy as np

    from ...domain.price_table import FIELD_DECIMALS, FIELDS, MISSING, PriceTable

    found.sort(key=lambda item: item[0][:2])
    days, starts = np.unique([row[0] for row, _ in found], return_index=True)
    names, codes = np.unique([row[1] for row, _ in found], return_inverse=True)
    fields = {
        name: np.array([scaled(Decimal(row[at]), FIELD_DECIMALS[name]) if row[at] else MISSING for row, _ in found])
        for at, name in enumerate(FIELDS, 2)
        if any(row[at] for row, _ in found)
    }
    lines = np.array([line for _, line in found], np.int32)
    days = [date.fromisoformat(day) for day in days.tolist()]
    table = PriceTable(days, [*starts.tolist(), len(found)], names.tolist(), codes.astype(np.int32), lines, fields)
    return InputFile(kind, document, {}, prices=table)
