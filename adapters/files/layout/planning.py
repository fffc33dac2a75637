"""Decides whether a table is long or wide, and plans the reading of a long one."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from ....domain.errors import Refused
from ....domain.inputs import InputKind
from ..cells.names import currency_pair
from ..cells.numbers import CURRENCY
from ..cells.vocabulary import column_names, is_adjusted, is_known, is_unused_figure, looks_like, ranks, unit, word
from ..cells.words import trimmed
from ..formats.table import Table
from ..options import ReadOptions
from ..problems import Problems, listed, shown
from .beside_closes import plan_actions
from .header import Match, Rows, date_places, header_row, match, places_of
from .headings import ONLY_ADJUSTED, is_figure
from .holdings import plan_holdings
from .plan import Panel, Plan, as_compared, subject, value_columns
from .sample import Sample, not_read
from .wide import wide_plan

_SUBHEADING = re.compile(rf"[-=_ ]*|[(\[].*[)\]]|(?:in )?(?:%|{CURRENCY})|(?i:[dmyjt]{{2,4}}[-/.]?){{3}}")
_OTHER_NAMES = ("isin", "isincode", "ric", "ticker", "symbol")


def plan_for(kind: InputKind, table: Table, options: ReadOptions) -> Plan:
    rows = [row for _, row in table.head]
    at = header_row(kind, rows, options.columns)
    if at is None:
        raise Refused(_no_header(kind, table))
    found = match(kind, rows[at], options.columns)
    problems = Problems(table.name)
    line = table.head[at][0]
    warnings = _find_dates(kind, found, rows, at, options)
    _find_conditions(found, rows[at], options)
    if "void" in found.places and options.voids == "never":
        found.faults.append("only a correction can void rows. Take the `void` column out, or use `correct`")
    for fault in found.faults:
        problems.add(line, fault)
    problems.refuse_if_any()
    plan = wide_plan(kind, table, at, found, options) or _long_plan(kind, rows, at, found, options)
    for fault in found.faults:
        problems.add(line, fault)
    problems.refuse_if_any()
    plan.where |= found.where
    plan.warnings = [f"{table.name}: {warning}" for warning in (*warnings, *plan.warnings)]
    plan.reading = {"header line": str(line), **plan.reading}
    plan.reading.update({f"given {column}": text for column, text in plan.constants.items()})
    plan.reading.update({f"picked {column}": text for column, text in plan.pick.items()})
    plan.reading.update({f"where {header}": listed(texts) for header, texts in options.where.items()})
    return plan


def _find_conditions(found: Match, header: Sequence[str], options: ReadOptions) -> None:
    """By the file's name for a column, or by ours."""
    for name, texts in options.where.items():
        if places := places_of(header, name) or [place for column, place in found.places.items() if column == name]:
            found.where[places[0]] = tuple(map(as_compared, texts))
        else:
            found.faults.append(f"there is no column {shown(name)} for --where; it has {listed(header, 30)}")


def _no_header(kind: InputKind, table: Table) -> str:
    if not table.head:
        return f"{table.name} is empty."
    line, row = table.head[0]
    if len(date_places(row)) > 1:
        return f"{table.name}, line {line}: these dates cannot run across the table. Give each date a row."
    return (
        f"{table.name}: no header was found; line {line} has {listed(row)}. A file of {kind.name} begins with "
        f"{','.join(kind.names)}. Add that line, or map the file's own names with --column, or pass --separator."
    )


def _find_dates(kind: InputKind, found: Match, rows: Rows, at: int, options: ReadOptions) -> list[str]:
    """A column of dates under no known name is taken if it is the only one. An action has too many dates for that."""
    column = kind.names[0]
    if not kind.dated or column in found.places or column in options.constants or kind.name == "actions":
        return []
    places = next(filter(None, map(date_places, rows[at + 1 :])), [])
    if kind.name == "compositions" and "instrument" in found.places:  # a fund's other dates are not its basket's
        return []
    if len(places) > 1 and not any(cell.strip() for place, cell in enumerate(rows[at]) if place in places[1:]):
        found.rivals[column] = places
    elif len(places) != 1:
        return []
    header = rows[at][places[0]] if places[0] < len(rows[at]) else ""
    found.places = {name: place for name, place in found.places.items() if place != places[0]} | {column: places[0]}
    return [f"the column {shown(header)} was taken for `{column}`."] if header.strip() and not is_known(header) else []


def _long_plan(kind: InputKind, rows: Rows, at: int, found: Match, options: ReadOptions) -> Plan:
    header, places = list(rows[at]), found.places
    start = at + 1
    while start < len(rows) and _is_subheading(kind, rows[start]):
        start += 1
    if "base" in places and "quote" in places:
        places.pop("pair", None)
    if options.voids == "all":
        keys = {"pair", "void", *(column.name for column in kind.columns if column.key)}
        places = {name: place for name, place in places.items() if name in keys}
    plan = Plan(header, start, [Panel(places)], dict(options.constants))
    sample = Sample.of(header, rows[start:], places.get(kind.names[0]) if kind.dated else None)
    if kind.name == "actions":
        plan_actions(plan, options)
    if kind.name == "ticks":
        _find_clock(plan, rows[start:])
    if kind.name == "compositions":
        plan_holdings(plan, rows[:at], options, found.faults)
    if options.instrument is not None:
        _name_or_pick(kind, plan, options.instrument, found.faults)
    if "instrument" in places and kind.name != "instruments":
        unused = (place for place in range(len(header)) if place not in places.values())
        plan.alias_places = [place for place in unused if word(header[place]) in _OTHER_NAMES][:4]
    found.faults += _clashes(plan, found, options)
    if faults := _absences(kind, plan, rows[start:], options):
        found.faults.append(". ".join([*faults, *filter(None, [sample.best_guess(kind, plan)])]))
    plan.if_repeated = sample.way_to_pick(plan, options.instrument)
    _describe(kind, plan, [header, *rows[at + 1 : start]], sample, found.where)
    return plan


def _is_subheading(kind: InputKind, row: Sequence[str]) -> bool:
    """Units, a rule, or the header again in another language."""
    cells = [trimmed(cell)[:100] for cell in row if cell.strip()]
    if kind.dated:
        return all(is_known(cell) or _SUBHEADING.fullmatch(cell) for cell in cells)
    return len(cells) > 1 and all(is_known(cell) or not cell.strip("-=_") for cell in cells)


def _find_clock(plan: Plan, rows: Rows) -> None:
    down = plan.panels[0].down
    days = [place for place, cell in enumerate(plan.header) if ranks("date").get(word(cell), 9) <= 1]
    if days and "time" in down and days[0] != down["time"] and rows and down["time"] not in date_places(rows[0]):
        plan.clock_place, down["time"] = down["time"], days[0]


def _name_or_pick(kind: InputKind, plan: Plan, name: str, faults: list[str]) -> None:
    cells = {subject(kind): name}
    down = plan.panels[0].down
    if kind.name == "fx":
        pair = currency_pair(name)
        if not pair:
            faults.append(f"--instrument {shown(name)} is not a pair of currencies, such as EURUSD")
        cells = dict(zip(("base", "quote"), pair or (name, name), strict=True))
    for column, text in cells.items():
        (plan.pick if column in down or "pair" in down else plan.constants)[column] = text


def _clashes(plan: Plan, found: Match, options: ReadOptions) -> list[str]:
    down = plan.panels[0].down
    faults = [
        f"{listed(plan.header[place] for place in places if place < len(plan.header))} could each be `{column}`. "
        f"Choose with --column {column}=HEADER, or rename the others"
        for column, places in found.rivals.items()
        if column in down and not (column == "time" and plan.clock_place is not None)
    ]
    return faults + [
        f"the file has its own `{column}`, so --set cannot give one" for column in options.constants if column in down
    ]


def _absences(kind: InputKind, plan: Plan, rows: Rows, options: ReadOptions) -> list[str]:
    down = plan.panels[0].down
    present = {*down, *plan.constants, *(("base", "quote") if "pair" in down else ()), *plan.panels[0].labels}
    # Rows that are taken away need only their keys.
    only_keys = options.voids == "all" or ("void" in present and not present & set(value_columns(kind)))
    absent = [c.name for c in kind.columns if c.required and c.name not in present and (c.key or not only_keys)]
    if "close" in absent and present & {"volume", "turnover"} and (options.field or not _has_prices(plan, rows)):
        absent.remove("close")
    if kind.name == "instruments" and "date" in present and "currency" in absent:
        absent.remove("currency")
    headers = listed(filter(str.strip, plan.header), 30)
    faults = []
    for column in absent:
        if column == "close" and any(map(is_adjusted, plan.header)):
            faults.append(ONLY_ADJUSTED)
        elif column == subject(kind) or (absent[:2] == ["base", "quote"] and column == "base"):
            what = "rate" if subject(kind) == "name" else subject(kind)
            faults.append(f"no column names the {what}. Pass --instrument, or --column {column}=HEADER")
        elif column != "quote" or "base" not in absent:
            fixed = "" if column in value_columns(kind) and kind.dated else f", or --set {column}=VALUE"
            faults.append(f"no column is `{column}` among {headers}. Pass --column {column}=HEADER{fixed}")
    return faults


def _has_prices(plan: Plan, rows: Rows) -> bool:
    """Whether a table with volumes and no close seems to hold prices under another name."""
    unused = [place for place, cell in enumerate(plan.header) if cell and place not in plan.panels[0].down.values()]
    return any(
        is_unused_figure(plan.header[place]) or any(place < len(row) and is_figure(row[place]) for row in rows[:10])
        for place in unused
    )


def _describe(kind: InputKind, plan: Plan, headers: Rows, sample: Sample, conditions: Iterable[int]) -> None:
    down = plan.panels[0].down
    plan.reading["layout"] = "long"
    for column, place in down.items():
        cells = [row[place] for row in headers if place < len(row)]
        plan.reading[f"column {column}"] = listed(cells[:1]).strip() or f"(column {place + 1})"
        plan.units[column] = next(filter(None, (unit(f"x {cell}") for cell in cells)), "")
    across = (place for places in plan.panels[0].across.values() for place in places)
    used = {*down.values(), *plan.alias_places, plan.clock_place, *across, *conditions}
    ignored = [cell for place, cell in enumerate(plan.header) if place not in used and cell.strip()]
    if ignored:
        plan.reading["columns ignored"] = listed(ignored, 30)
    lacking = {
        name.replace("_", ""): name
        for name in column_names(kind)[:-1]
        if name not in (*down, "pair", "ratio") and name not in plan.constants
    }
    told = {cell: looks_like(cell) for cell in ignored[:100]}
    if kind.name == "prices" and not any(each == "volume" for each in told.values()):
        volumes = (place for place in sample.places if place not in used and sample.is_volume(place))
        told |= {plan.header[place]: "volume" for place in volumes if not is_known(plan.header[place])}
    notices = {cell: notice for cell, what in told.items() if (notice := not_read(kind, cell, what, lacking.values()))}
    plan.warnings += notices.values()
    for cell in (cell for cell in ignored[:100] if cell not in notices):
        like = [name for name in lacking if len(name) > 3 and name in word(cell)]
        like = like or get_close_matches(word(cell), lacking, 1, 0.8)
        if like and not is_known(cell) and not plan.is_wide:
            column = lacking[like[0]]
            plan.warnings.append(f"the column {shown(cell)} was not read. If it is `{column}`, map it with --column.")
