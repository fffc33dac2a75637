"""Which indices take a file, and which of its rows each of them takes."""

from collections.abc import Sequence

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.inputs import Row
from ...domain.inputs.specification import TakenBy
from ...domain.problems import Option, Part, Place, Problem
from ...domain.problems.codes import inputs as codes
from ...domain.results import some
from ..writing.unit_of_work import UnitOfWork
from .handling import PlacedRow, Routing
from .kinds import handling_of
from .kinds.rates import rate_names


def takers(file: InputFile, units_of_work: Sequence[UnitOfWork], *, chosen: bool) -> list[UnitOfWork]:
    """Return the indices that can use a file's kind of input. One that the user chose by name takes any kind."""
    taken_by = file.kind.taken_by
    able = [work for work in units_of_work if chosen or not work.index.has_ended(work.today)]
    if taken_by is TakenBy.ONE_INDEX:
        return _owner(file, able)
    if chosen or taken_by is TakenBy.EVERY_INDEX:
        return able
    if taken_by is TakenBy.INDICES_THAT_NAME_A_RATE:
        return [work for work in able if rate_names(work)]
    return _users(file, able)


def _owner(file: InputFile, units_of_work: list[UnitOfWork]) -> list[UnitOfWork]:
    owners = handling_of(file.kind).possible_owners(file, units_of_work)
    if len(owners) > 1:
        text = f"{file.name} does not say which index it is for: {some(each.id for each in owners)}. Give "
        raise Refused(Problem(codes.INDEX_UNCLEAR, text, Option("index"), ".", place=Place(file=file.name)))
    return owners


def _users(file: InputFile, units_of_work: list[UnitOfWork]) -> list[UnitOfWork]:
    """Two futures can have contracts of the same month, so indices on different futures cannot share a file."""
    feeds = {}
    for work in units_of_work:
        method = work.index.rules_on(work.index.first_unpublished).method
        if file.kind.name in method.inputs:
            feeds[work] = method.feed
    if len(set(feeds.values())) > 1:
        names = ", ".join(f"{work.id} ({feed})" for work, feed in feeds.items())
        text = f"{file.name} does not say which future it is for: {names}. Name one with "
        raise Refused(Problem(codes.INDEX_UNCLEAR, text, Option("index"), ".", place=Place(file=file.name)))
    return list(feeds)


def routed(file: InputFile, rows: Sequence[Row], work: UnitOfWork, *, chosen: bool) -> list[PlacedRow]:
    """Return the rows that an index takes, each with its place among `rows`, under the index's own ids."""
    return handling_of(file.kind).route(Routing(file=file, work=work, chosen=chosen), rows)


def why_untaken(file: InputFile, units_of_work: Sequence[UnitOfWork]) -> list[Part]:
    """Say why no index took some of a file's rows, and what to do about it."""
    taking = units_of_work if file.kind.taken_by is TakenBy.ONE_INDEX else takers(file, units_of_work, chosen=False)
    if not taking:
        return [f"No running index uses {file.kind.name}. Create one, or name one with ", Option("index"), "."]
    return handling_of(file.kind).why_untaken(taking)


def left_behind(work: UnitOfWork, what: str = "inputs") -> list[str]:
    """Warn of something that goes to one index alone, where that could set a family of tiers apart."""
    siblings = [name for name in work.index.state.family if name != work.id]
    if not siblings or not work.index.selects_with_family:
        return []
    text = (
        f"{work.id} selects from the same list as {' and '.join(siblings)}. "
        f"Give them the same {what}, or their members can come to disagree."
    )
    return [Problem(codes.FAMILY_LEFT_BEHIND, text, place=Place(index=work.id))]
