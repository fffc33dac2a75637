"""Ids that differ from a known one only in letter case. A row for `abc` would never reach ABC."""

from collections.abc import Iterator, Sequence

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.inputs import ACTIONS, INSTRUMENTS
from ...domain.problems import FILE, Problem, Remedy
from ...domain.problems.codes import general
from ...domain.problems.codes import inputs as codes
from ...domain.results import at_most
from ...projections.market import Market
from ..writing.unit_of_work import UnitOfWork
from .kinds import handling_of
from .known import Known


def check_letter_case(file: InputFile, indices: Sequence[UnitOfWork]) -> None:
    """Refuse a file of rows that has such an id. One that is described, or has closes, is another instrument."""
    problems = list(_misspelt_ids(file, indices))
    if problems:
        text = "Correct the spelling in the file. If it is another instrument, describe it first: "
        advice = Problem(general.ADVICE, text, Remedy("import", kind=INSTRUMENTS.name, data=FILE))
        raise Refused(*at_most(problems), advice)


def _misspelt_ids(file: InputFile, indices: Sequence[UnitOfWork]) -> Iterator[Problem]:
    lines = _first_lines(file)
    if not lines or not any(_has_two_spellings(work, file, set(lines)) for work in indices):
        return
    established = {name for work in indices for name in _established_ids(work.history.market)}
    spellings = {name.casefold(): name for name in sorted(established)}
    for name, line in lines.items():
        known = spellings.get(name.casefold())
        if known and established.isdisjoint([name, *file.aliases.get(name, ())]):
            text = f"{name} differs from the known instrument {known} only in letter case."
            yield file.problem(codes.ID_MISSPELT, line, text)


def _first_lines(file: InputFile) -> dict[str, int]:
    """Return each id that the rows name, with the first line that does."""
    lines: dict[str, int] = {}
    if not file.kind.is_about_instruments or file.kind.is_intraday:
        return lines
    handling = handling_of(file.kind)
    for row, line in zip(file.rows, file.lines, strict=False):
        for name in handling.instruments_named(row):
            lines.setdefault(name, line)
    return lines


def _has_two_spellings(work: UnitOfWork, file: InputFile, names: set[str]) -> bool:
    """This quick test spares the usual import from reading the instruments of every index."""
    ids = Known(work, file.aliases).ids.keys() | names
    return len({name.casefold() for name in ids}) < len(ids)


def _established_ids(market: Market) -> set[str]:
    ids = set(market.closes_by_id.instruments) - market.closes_by_id.struck
    ids.update(row.instrument for row in market.rows(INSTRUMENTS).all.values())
    ids.update(market.described.by_code())
    for _, rules in market.rules.versions:
        ids.update(rules.named_instruments)
    ids.update(str(row.other) for row in market.rows(ACTIONS).having("rename") if row.changes_case_only)
    return ids
