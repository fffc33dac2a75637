"""Reading a kept file again, as it was read when it came."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from ..domain.errors import Refused
from ..domain.events import FileImported
from ..domain.input_file import InputFile
from ..domain.inputs import KINDS
from ..domain.rulebook import Rulebook
from .files import ReadOptions, Upload, read_input
from .rulebooks import Overrides, parse_family

_ORDERS = {"day first": "dmy", "month first": "mdy", "year first": "ymd"}


class Originals:
    def inputs(self, imported: FileImported, data: bytes, subject: str | None) -> Iterator[InputFile]:
        refusal = None
        for options in _ways_to_read(imported, subject):
            try:
                yield read_input(KINDS[imported.kind], Upload(imported.source.name, data), options)
            except Refused as error:
                refusal = refusal or error
        if refusal:
            raise refusal

    def rulebooks(self, name: str, data: bytes, recorded: Rulebook) -> Iterator[Rulebook]:
        """What `create` can set by an option is taken from the record. An `--id` is some beginning of the index's."""
        calendar = ",".join(recorded.calendar.calculation) or "weekdays"
        given = Overrides(None, recorded.start, recorded.base_level, recorded.currency, None, recorded.policy)
        prefixes = [None, *(recorded.name[:length] for length in range(len(recorded.name), 0, -1))]
        # --calendar takes the place of more than the exchanges, so the file's own is tried too.
        for prefix, days in product(prefixes, (calendar, None)):
            with suppress(Refused):
                for rules in parse_family(data, name, replace(given, id=prefix, calendar=days)).rulebooks:
                    yield rules.model_copy(update={"name": recorded.name})


def _ways_to_read(imported: FileImported, subject: str | None) -> Iterator[ReadOptions]:
    given: Mapping[str, Any] | None = imported.options
    ways = [ReadOptions(**given)] if given is not None else list(_inferred(imported.reading, subject))
    for options in ways:
        if imported.reading.get("format") == "dataframe":  # it is kept as CSV, with a point in its floats
            options = replace(options, separator=",", encoding=None)
            yield replace(options, decimal=".")
        yield options


def _inferred(reading: Mapping[str, str], subject: str | None) -> Iterator[ReadOptions]:
    """Release 1.0.0 recorded how a file was understood, and not the options that led to it."""
    plain = ReadOptions(
        field=reading["figures"] if reading.get("figures") in ("volume", "turnover") else None,
        date_order=_ORDERS.get(reading.get("date order", "")),
        decimal=reading["decimal mark"] if reading.get("decimal mark") in ("point", "comma") else None,
        encoding=reading.get("encoding"),
        separator=reading.get("separator"),
        sheet=reading.get("sheet") or reading.get("packed file"),
        zone=reading.get("zone"),
        voids="column",
    )
    columns = {key.removeprefix("column "): header for key, header in reading.items() if key.startswith("column ")}
    for options in (plain, replace(plain, columns=columns)):
        yield from (options, replace(options, voids="all"), *[replace(options, instrument=subject)] * bool(subject))
