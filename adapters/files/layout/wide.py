"""Tables with a column for each instrument, currency or other series, under one header row or several."""

import re
from itertools import pairwise

from ....domain.errors import Refused
from ....domain.inputs import InputKind
from ..cells import dates, names
from ..cells.vocabulary import looks_like, word
from ..formats.table import Table
from ..options import ReadOptions
from ..problems import Unreadable, listed, shown
from .header import Match
from .headings import Headings, Series, is_figure, may_be_ticker
from .plan import Panel, Plan, subject, value_columns
from .sample import Sample, not_read

WIDE_KINDS = ("prices", "fx", "rates", "taxes", "settlements", "levels", "shares", "facts", "compositions")


def wide_plan(kind: InputKind, table: Table, at: int, found: Match, options: ReadOptions) -> Plan | None:
    """None if the table is not wide."""
    if kind.name not in WIDE_KINDS or "date" not in found.places or _names_its_subject(kind, table, at, found):
        return None
    sheet = Headings(kind, table, at, found, options)
    series = sheet.stacked() if kind.name != "facts" else None
    if series is None and not sheet.has_one_subject():
        series = sheet.plain()
        if series and len(sheet.date_places) == 1 and (doubt := _doubt(kind, table, sheet, series, options)):
            raise Refused(f"{table.name}, line {table.head[at][0]}: {doubt}")
    if not series:
        return None
    plan = Plan(sheet.header, sheet.start, [], dict(options.constants))
    plan.reading = {
        "layout": "wide",
        "column date": listed([sheet.header[found.places["date"]]]).strip() or "(unnamed)",
    }
    if kind.name == "facts":
        _add_instrument(plan, found, options)
    elif options.instrument is not None:
        series = _picked(kind, series, options.instrument, plan, found.faults)
    elif name := _set_name(kind, options):
        series = _named(kind, series, name, found.faults)
    for header in dict.fromkeys(sheet.unread):
        plan.warnings += filter(
            None, [not_read(kind, header, "action" if looks_like(header) == "action" else None, ())]
        )
    plan.reading["series"] = listed(one.name for one in series)
    plan.reading["figures"] = ", ".join(dict.fromkeys(column for one in series for column in one.places))
    plan.aliases = {one.name: one.aliases for one in series if one.aliases}
    columns = list(dict.fromkeys(column for one in series for column in one.places))
    by_dates: dict[int, list[Series]] = {}
    for one in series:
        by_dates.setdefault(one.date_place, []).append(one)
    keys = {name: found.places[name] for name in sorted(sheet.keys)}
    for place, end in pairwise((*sheet.date_places, None)):
        if place is not None and (own := by_dates.get(place)):
            span = slice(place, end) if len(sheet.date_places) > 1 else slice(0, None)
            labels = _labels(kind, [one.name for one in own], plan, table.name, found.faults)
            across = {column: [one.places.get(column) for one in own] for column in columns}
            plan.panels.append(Panel({"date": place, **keys}, span, labels, across))
    if clashing := [name for name in options.constants for panel in plan.panels[:1] if name in panel.across]:
        found.faults.append(f"the file has its own `{clashing[0]}`, so --set cannot give one")
    return plan


def _doubt(kind: InputKind, table: Table, sheet: Headings, series: list[Series], options: ReadOptions) -> str | None:
    """Whether its columns may be something other than one series each. --field says that they are."""
    places = [place for one in series for place in one.places.values()]
    header = [
        next((one.name for one in series if at in one.places.values()), "") for at in range(min(max(places) + 1, 200))
    ]
    sample = Sample.of(header, [row for _, row in table.head[sheet.start :]], sheet.date_places[0])
    places = [place for place in places if place in sample.places]
    is_picked = (options.instrument or "").strip().casefold() in (one.name.casefold() for one in series)
    if kind.name == "facts" or options.field or is_picked or options.where:
        return None
    is_priced = sheet.column in ("close", "settlement", "level")
    if any(map(sample.is_text, places)) or sample.repeats_dates(places):
        seen = "it has text or repeated dates, as a long table has"
    elif (is_priced or kind.name == "fx") and sample.close_within_range(places) is not None:
        seen = "they move like one instrument's open, high, low and close"
    elif is_priced and places[1:] and (volumes := [*filter(sample.is_volume, places)]):
        if volumes == places and kind.name == "prices":
            return "its figures jump like volumes. Pass --field volume, or --field close."
        seen = f"{shown(header[volumes[0]])} jumps like a volume"
    elif kind.name == "prices" and any(sum(each < 0 for each in sample.figures(p)) > 2 for p in places) and places[1:]:
        seen = "some are often below zero, as returns are"
    else:
        return None
    known = [subject(kind)] if options.instrument or _set_name(kind, options) else []
    guess = " ".join(sample.options_for(kind, places, known)) or f"--column {sheet.column}=HEADER"
    guess = f"--instrument PAIR {guess}" if kind.name == "fx" and not known else guess
    otherwise = "" if "text" in seen else ". If each column is a series after all: --field close"
    columns = listed(filter(None, sheet.header), 30)
    return f"the layout is in doubt. The columns are {columns}, and {seen}. The best guess: {guess}{otherwise}"


def _set_name(kind: InputKind, options: ReadOptions) -> str | None:
    if kind.name == "fx" and {"base", "quote"} <= options.constants.keys():
        return f"{options.constants['base']}/{options.constants['quote']}"
    return options.constants.get(subject(kind))


def _named(kind: InputKind, series: list[Series], name: str, faults: list[str]) -> list[Series]:
    """By --set, which gives what the file lacks."""
    own = kind.name == "fx" and names.currency_pair(series[0].name)
    if len(series) > 1 or (own and own != names.currency_pair(name)):
        which = listed((one.name for one in series), 30)
        faults.append(f"its headers name its series ({which}), so --set cannot. To pick one, pass --instrument")
    return [Series(name, series[0].date_place, series[0].places)]


def _names_its_subject(kind: InputKind, table: Table, at: int, found: Match) -> bool:
    """A header such as ID or CODE may also be a ticker in a wide table. Then it stands over figures."""
    columns = {"fx": ("pair", "base", "quote"), "facts": ("field",)}.get(kind.name, (subject(kind),))
    places = [found.places[column] for column in columns if column in found.places]
    header = table.head[at][1]
    values = [header[found.places[column]] for column in value_columns(kind) if column in found.places]
    if not places or not all(map(may_be_ticker, values)):
        return bool(places)
    cells = [row[places[0]] for _, row in table.head[at + 1 :] if places[0] < len(row) and row[places[0]].strip()]
    return not may_be_ticker(header[places[0]]) or len(header) < 4 or not any(map(is_figure, cells[:20]))


def _add_instrument(plan: Plan, found: Match, options: ReadOptions) -> None:
    if options.instrument is not None:
        (plan.pick if "instrument" in found.places else plan.constants)["instrument"] = options.instrument
    elif "instrument" not in found.places and "instrument" not in plan.constants:
        found.faults.append("no column names the instrument. Pass --instrument, or --column instrument=HEADER")


def _picked(kind: InputKind, series: list[Series], wanted: str, plan: Plan, faults: list[str]) -> list[Series]:
    def key(name: str) -> str:
        try:
            if kind.name == "fx":
                return "".join(names.currency_pair(name) or _pair_of(name, plan)).casefold()
            return (dates.contract(name) or "") if kind.name == "settlements" else name.strip().casefold()
        except Unreadable:
            return name

    chosen = [one for one in series if key(one.name) == key(wanted)]
    if chosen:
        return chosen
    # Bloomberg follows a ticker with its market: VIX Index.
    chosen = [one for one in series if key(wanted) in map(key, (*one.aliases, one.name.split(" ")[0]))]
    if not chosen and len(series) == 1 and not (kind.name == "fx" and names.currency_pair(series[0].name)):
        chosen = series
        if word(wanted) not in word(series[0].name):
            plan.warnings.append(f"the column {shown(series[0].name)} was read as {wanted}.")
            return [Series(wanted, series[0].date_place, series[0].places)]
    if len(chosen) != 1:
        faults.append(f"{shown(wanted)} is not exactly one of its series: {listed((one.name for one in series), 30)}")
    return [Series(wanted, one.date_place, one.places, [one.name, *one.aliases]) for one in chosen]


def _pair_of(currency: str, plan: Plan) -> tuple[str, str]:
    if "quote" in plan.constants:
        return currency, plan.constants["quote"]
    return plan.constants.get("base", "EUR"), currency


def _labels(kind: InputKind, headers: list[str], plan: Plan, file_name: str, faults: list[str]) -> dict[str, list[str]]:
    if kind.name != "fx":
        return {"field" if kind.name == "facts" else subject(kind): headers}
    pairs = [names.currency_pair(header) for header in headers]
    if not all(pairs) and not plan.constants.keys() & {"base", "quote"}:
        way_out = "Pass --set base=CODE if 1 of that buys each figure, or --set quote=CODE if each is its price."
        plan.reading["base"] = "EUR, as in the ECB's file"
        if "EUR" in map(str.upper, headers):
            faults.append(f"the headers name one currency of each pair. {way_out}")
        elif not re.search("ecb|ezb|bce|eurofxref", file_name, re.IGNORECASE):
            plan.warnings.append(f"read as the ECB's file, where each figure is what 1 EUR buys. Not so? {way_out}")
    both = [pair or _pair_of(header, plan) for pair, header in zip(pairs, headers, strict=True)]
    return {"base": [base for base, _ in both], "quote": [quote for _, quote in both]}
