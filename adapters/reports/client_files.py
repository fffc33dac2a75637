"""Writes the end-of-day tables as files in a folder."""

import io
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from ...domain.errors import Refused
from ...domain.inputs import Document
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes import usage
from ...domain.results import Table
from ...replay.clients.deliver import Outlet
from ..evidence.files import output_path, staged
from ..files import Upload, read_document
from ..formats import as_csv

_SHEETS = {
    "levels": "Levels",
    "closing": "Closing constituents",
    "opening": "Opening constituents",
    "actions": "Coming actions",
    "proforma": "Pro-forma",
}
_FORMATS = {
    **dict.fromkeys(("level", "previous_level", "change", "close", "price", "amount"), "#,##0.00####"),
    **dict.fromkeys(("shares", "shares_before", "shares_after", "divisor", "next_divisor"), "#,##0.000000"),
    **dict.fromkeys(("weight", "free_float"), "0.00%"),
    **dict.fromkeys(("fx", "capping_factor"), "0.000000"),
    **dict.fromkeys(("value", "change_pct"), "#,##0.00"),
    "shares_outstanding": "#,##0",
}


def outlet(folder: Path | None, *, as_workbook: bool) -> Outlet:
    """With no folder, the files are only kept in the ledger."""
    if folder and folder.exists() and not folder.is_dir():
        raise Refused(
            Problem(
                usage.OUTPUT_UNUSABLE,
                f"{folder} is a file, and deliveries go into a folder. Choose another ",
                Option("output"),
                ".",
                place=Place(file=str(folder)),
            )
        )
    return Outlet(partial(_files, as_workbook=as_workbook), partial(_staged, folder))


def _files(stem: str, mark: str, tables: Mapping[str, Table], *, as_workbook: bool) -> list[tuple[Document, bytes]]:
    if as_workbook:
        from .workbooks import workbook_into  # noqa: PLC0415 - xlsxwriter is slow to load

        with workbook_into(out := io.BytesIO()) as book:
            for name, table in tables.items():
                book.table(_SHEETS[name], table, _FORMATS)
        files = {f"{stem}{mark}.xlsx": out.getvalue()}
    else:
        files = {f"{stem}_{name}{mark}.csv": as_csv(table).encode() for name, table in tables.items()}
    return [(read_document(Upload(name, data)), data) for name, data in files.items()]


@contextmanager
def _staged(folder: Path | None, files: Mapping[str, bytes]) -> Iterator[None]:
    with ExitStack() as stack:
        if folder:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise Refused(
                    Problem(
                        usage.OUTPUT_UNUSABLE,
                        f"The folder {folder} cannot be made ({error.strerror}). Choose another.",
                        place=Place(file=str(folder)),
                    )
                ) from None
            for name, data in files.items():
                stack.enter_context(staged(output_path(folder / name, replace=True), data, replace=True))
        yield
