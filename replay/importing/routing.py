"""Which index takes which rows, and under which name."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial

from ...domain.calendars import DAY
from ...domain.currencies import major_of
from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.inputs import ACTIONS, Row
from ...domain.results import some
from ...projections.market import Market
from ..writing.draft import Draft

# Their rows belong to one index, and do not say which.
OWN_KINDS = ("compositions", "levels")


class Known:
    """The instruments that an index knows, by any id, ISIN or RIC that they have had."""

    def __init__(self, draft: Draft, aliases: Mapping[str, Sequence[str]], *, by_old_ids: bool = False) -> None:
        """With `by_old_ids`, a renamed security answers to its old id until another one trades under it."""
        state = draft.index.state
        # Each version counts: a later one looks back before its date, and an earlier one's days can be corrected.
        member_lists = [rules.named_instruments for rules in draft.index.rules_since(date.min)]
        members = [name for member_list in member_lists for name in member_list]
        named, listed, described = state.named, state.listed, state.described
        self._by_old_ids, self.securities = by_old_ids, None
        if state.has_renames or (draft.stored and draft.history.has_voids):
            market = draft.history.market
            named, described, self.securities = _named_in(market), bool(market.described), market.securities
            listed = [name for name in listed if name not in market.closes_by_id.struck]
        self.takes_all = not all(member_lists) and not described
        self._aliases = aliases
        # Of two that share a code, the one that has closes.
        trading = set(listed)
        codes = {code: name for name in sorted(named, key=trading.__contains__) for code in named[name]}
        self.ids = {name: name for name in members} | codes | {name: name for name in (*listed, *named)}

    def id_of(self, name: str, day: date | None = None) -> str | None:
        """As the security is called on a day."""
        if name not in self.ids:
            name = next((alias for alias in self._aliases.get(name, ()) if alias in self.ids), name)
        if (known := self.ids.get(name, name if self.takes_all else None)) is None or not (day and self.securities):
            return known
        if known != name:
            return self.securities.id_of(known, day)
        if coming := self.securities.coming_to(name, day):
            return self.securities.id_of(coming[1], day)
        return self.securities.id_of(self.securities.meant_by(name, day), day) if self._by_old_ids else name


def _named_in(market: Market) -> dict[str, tuple[str, ...]]:
    """The aggregate remembers every name that it has met. These are the ones that a row or a decision still gives."""
    others = (ACTIONS.cell(row, "other") for row in market.rows("actions").all.values())
    decided = (name for d in market.rules.decisions for name in (d.joiner, *(d.members or ())))
    given = (row[1] for row in market.rows("compositions").all.values())
    described = (row[0] for row in market.rows("instruments").all)
    named: dict[str, tuple[str, ...]] = dict.fromkeys(filter(None, (*others, *decided, *given, *described)), ())
    for code, securities in market.described.by_code().items():
        named |= {security: (*named.get(security, ()), code) for security in securities}
    return named


def takers(file: InputFile, drafts: Sequence[Draft], *, chosen: bool) -> list[Draft]:
    """The indices that can use this kind of input. One that was chosen by name takes any kind."""
    if file.kind.name in OWN_KINDS:
        return _owner(file, drafts, chosen)
    if chosen:
        return list(drafts)
    kind, running = file.kind.name, [draft for draft in drafts if not draft.index.has_ended(draft.today)]
    if kind == "holidays":
        return running
    if kind == "rates":
        return [draft for draft in running if _rate_names(draft, since=date.min)]
    methods = {draft: draft.index.rules_on(draft.index.first_unpublished).method for draft in running}
    feeds = {draft: method.feed for draft, method in methods.items() if kind in method.inputs}
    if len(set(feeds.values())) > 1:
        names = ", ".join(f"{draft.id} ({feed})" for draft, feed in feeds.items())
        raise Refused(f"{file.name} does not say which future it is for: {names}. Name one with --index.")
    return list(feeds)


def _rate_names(draft: Draft, since: date) -> set[str]:
    """Return the interest rates that the index needs on a day or after it."""
    return {name for rules in draft.index.rules_since(since) for name in rules.rate_names}


def _used_calendars(draft: Draft, names: set[str]) -> set[str]:
    """Besides its exchanges, an index uses the holidays of its currencies and interest rates, to explain gaps."""
    market = draft.history.market
    units = {row.currency for _, row in market.described.versions()}
    units.update(each.currency for each in draft.index.first_rules.method.underlyings if each.currency)
    sources = {market.currency, *map(major_of, units), *_rate_names(draft, since=date.min)}
    return {name for name in names if name in sources or market.uses_exchange(name)}


def _takes_compositions(draft: Draft) -> bool:
    return any(rules.selection.kind == "given" for rules in draft.index.rules_since(date.min))


def _owner(file: InputFile, drafts: Sequence[Draft], chosen: bool) -> list[Draft]:
    able = [draft for draft in drafts if chosen or not draft.index.has_ended(draft.today)]
    if file.kind.name == "compositions":
        able = [draft for draft in able if _takes_compositions(draft)]
        if not able:
            raise Refused(
                f"{file.name}: no index here takes compositions. Create one from the template basket, or from a "
                'rulebook with selection.kind = "given".'
            )
    if len(able) > 1:
        raise Refused(
            f"{file.name} does not say which index it is for: {some(each.id for each in able)}. Give --index."
        )
    return able


def why_untaken(file: InputFile, drafts: Sequence[Draft]) -> str:
    taking = drafts if file.kind.name in OWN_KINDS else takers(file, drafts, chosen=False)
    if not taking:
        return f"No running index uses {file.kind.name}. Create one, or name one with --index."
    if file.kind.name == "levels":
        return "Only levels through the start are taken over. To compare later ones, run: indexledger reconcile"
    if file.kind.name == "holidays":
        return "An index takes the calendars of its exchanges, currencies and interest rates; with --index, any."
    if file.kind.name == "rates":
        names = sorted({name for draft in taking for name in _rate_names(draft, draft.index.first_unpublished)})
        return f"The rulebooks call their rates {', '.join(names)}. Use that name, in the file or with --instrument."
    if all(outside := [draft.index.first_rules.method.outside for draft in taking]):
        names = sorted({each.index for those in outside for each in those})
        return f"The rulebooks call their underlyings {some(names)}. Use that name, in the file or with --instrument."
    return "A running index takes the instruments that it knows; `import instruments` describes more to it."


def left_behind(draft: Draft, what: str = "inputs") -> list[str]:
    """A warning for an input that goes to one index alone, where that could set a family of tiers apart."""
    siblings = [name for name in draft.index.state.family if name != draft.id]
    if not siblings or not draft.index.selects_with_family:
        return []
    return [
        f"{draft.id} selects from the same list as {' and '.join(siblings)}. "
        f"Give them the same {what}, or their members can come to disagree."
    ]


def routed(
    file: InputFile, rows: Sequence[Row], draft: Draft, *, chosen: bool, by_old_ids: bool = False
) -> Iterator[tuple[int, Row]]:
    """The rows that an index takes, each with its place among `rows`, and with instruments under the index's ids."""
    kind = file.kind
    if kind.name == "rates" and not chosen:
        yield from _needed_fixings(rows, draft)
    elif kind.name == "holidays" and not chosen:
        used = _used_calendars(draft, {str(row[1]) for row in rows})
        yield from ((place, row) for place, row in enumerate(rows) if row[1] in used)
    elif kind.name == "levels":
        yield from _taken_over(file, rows, draft)
    elif "instrument" not in kind.names[1:]:
        yield from enumerate(rows)
    else:
        known = Known(draft, file.aliases, by_old_ids=by_old_ids)
        if kind.name == "actions":
            rows = _with_others(rows, known)
        if kind.name == "compositions":  # it makes its members known
            known.ids |= {str(row[1]): str(row[1]) for row in rows if not known.id_of(str(row[1]))}
        ids = {name: known.id_of(str(name)) for name in {row[1] for row in rows}}
        for place, row in enumerate(rows):
            name = ids[row[1]]
            if name and known.securities and (day := kind.day(row)):
                # A rename is about the id of the day before.
                name = known.id_of(str(row[1]), day - DAY if kind.name == "actions" and row[2] == "rename" else day)
            if name:
                yield place, row if name == row[1] else (row[0], name, *row[2:])


def _needed_fixings(rows: Sequence[Row], draft: Draft) -> Iterator[tuple[int, Row]]:
    """A fixing is taken if the rulebook in force on its day names its rate, or a later one does."""
    needed = cache(partial(_rate_names, draft))
    for place, row in enumerate(rows):
        if row[1] in needed(date.fromisoformat(str(row[0]))):
            yield place, row


def _taken_over(file: InputFile, rows: Sequence[Row], draft: Draft) -> Iterator[tuple[int, Row]]:
    rules = draft.index.rules_on(draft.index.first_unpublished)
    names = {code.casefold(): s.name for s in rules.series for code in (s.ric, s.isin, s.name) if code}
    names |= {"": rules.series[0].name} if len(rules.series) == 1 else {}
    points = {each.name for each in rules.series if each.returns == "dividend-points"}
    for place, (day, given, level, *rest) in enumerate(rows):
        where = f"{file.name}, line {file.lines[place]}" if rows is file.rows else file.name
        if not (series := names.get((given or "").casefold())):
            choice = ", ".join(each.name for each in rules.series)
            what = f"has no series {given}" if given else "has several series, and the row names none"
            raise Refused(f"{where}: {draft.id} {what}. Give one of {choice}, in the file or with --set series=NAME.")
        if level and series not in points and Decimal(level) <= 0:
            raise Refused(f"{where}: the level {level} is not above zero. Put it right, or take the row out.")
        if str(day) <= rules.start.isoformat():
            yield place, (day, series, level, *rest)


def _with_others(actions: Sequence[Row], known: Known) -> list[Row]:
    """An action makes its `other` known, and with it that instrument's own actions in the same file."""
    naming = [(str(row[1]), other) for row in actions if (other := ACTIONS.cell(row, "other"))]
    naming += [(str(ACTIONS.cell(row, "other")), str(row[1])) for row in actions if row[2] == "rename"]
    while new := [other for name, other in naming if known.id_of(name) and not known.id_of(other)]:
        known.ids |= {name: name for name in new}

    def with_id(row: Row) -> Row:
        if not (other := ACTIONS.cell(row, "other")) or known.id_of(other) in (other, None):
            return row
        return ACTIONS.with_cells(row, other=known.id_of(other, ACTIONS.day(row)))

    return list(map(with_id, actions))
