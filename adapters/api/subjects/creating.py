"""Creating indices from a rulebook."""

from dataclasses import replace
from typing import Annotated, Unpack

from ....domain.problems import Option
from ....domain.results import Report
from ....replay.creating.create import create as create_indices
from ....replay.running.run import run as run_family
from ....replay.views.views import View, check_period, chosen_series, levels
from ...calendars import exchange_sessions
from ...workers import workers_for
from ..arguments import Data, DateLike, NumberLike, PolicyLike, RulebookLike, day_of, family_of, overrides_of, period_of
from ..call import Call
from ..options import About, Form
from ..shared_options import Actor, First, Last, Reading, Series, Through
from .importing import read_files

Rulebook = Annotated[
    RulebookLike, About("RULEBOOK", "A built-in name (see `rulebooks`) or a TOML file.", Form.RULEBOOK)
]
NewId = Annotated[str | None, About("ID", "The index's id. Default: the rulebook's name.")]
Start = Annotated[DateLike | None, About("DATE", "The start date.")]
BaseLevel = Annotated[NumberLike | None, About("LEVEL", "The level on the start date.")]
Currency = Annotated[str | None, About("CODE", "The index currency.")]
Calendar = Annotated[str | None, About("MICS", "Exchanges, such as XLON,XETR; or weekdays.")]
OwnPolicy = Annotated[
    PolicyLike | None, About("NAME|FILE", "The correction policy: a preset or a TOML file.", Form.POLICY)
]


def create(
    call: Call,
    rulebook: Rulebook,
    *,
    id: NewId = None,
    start: Start = None,
    base_level: BaseLevel = None,
    currency: Currency = None,
    calendar: Calendar = None,
    policy: OwnPolicy = None,
    actor: Actor = None,
) -> Report:
    """Create the index, or the family of indices, of a rulebook: built in, a TOML file or text, or a dict."""
    family = family_of(rulebook, overrides_of(id, start, base_level, currency, calendar, policy))
    return create_indices(call.store(create=True), exchange_sessions, family, call.actor(actor))


def run(
    call: Call,
    rulebook: Rulebook,
    *data: Annotated[
        Data,
        About("PATH", "Input files, or folders of them.", Form.INPUTS, "paths", field="file", field_help="The inputs."),
    ],
    id: NewId = None,
    start: Start = None,
    base_level: BaseLevel = None,
    currency: Currency = None,
    calendar: Calendar = None,
    policy: OwnPolicy = None,
    through: Through = None,
    series: Series = None,
    first: First = None,
    last: Last = None,
    actor: Actor = None,
    **reading: Unpack[Reading],
) -> Report:
    """Create, import and publish. The table `levels` has those of the rulebook's first index."""
    family = family_of(rulebook, overrides_of(id, start, base_level, currency, calendar, policy))
    first_day, last_day = period_of(first, last)
    through_day = day_of(through, Option("through"))
    actor = call.actor(actor)
    shown = family.rulebooks[0]
    # What is to be shown is checked first, so that a refusal comes before anything is written.
    check_period(first_day, last_day)
    chosen_series(shown, series)

    store = call.store(create=True)
    files = read_files(call, None, data, reading)
    with workers_for(store, None, None) as pool:
        report = run_family(store, exchange_sessions, family, files, through_day, actor, pool, call.progress)
    table = levels(store, shown.name, View(), series, first_day, last_day)
    return replace(report, tables={"levels": replace(table, warnings=())}, warnings=[*table.warnings, *report.warnings])
