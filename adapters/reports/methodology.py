"""A rulebook's versions and main rules, in words."""

import calendar

from ...domain.actions import TERMS
from ...domain.policies import Policy
from ...domain.results import counted
from ...domain.rulebook import Rulebook
from ...replay.evidence.pack.contents import Contents
from ...replay.evidence.pack.layout import rulebook_versions
from .packed_tables import shortened, when
from .pdf import Pages


def describe_methodology(contents: Contents, pages: Pages) -> None:
    history, request = contents.history, contents.request
    in_force = {None, *(decision.id for decision in history.market.rules.decided("amend"))}
    rows = []
    for path, record, decision in rulebook_versions(history.stream):
        effective = decision.effective if decision else history.market.rules.first.start
        why = (
            f"{decision.id}: {decision.reason}"
            if decision
            else f"The first, from {history.recorded.created.source.name}"
        )
        stands = str(effective) if (decision and decision.id) in in_force else "not in force"
        rows.append([path, stands, shortened(why), f"{record.header.actor}\n{when(record.header.time.isoformat())}"])
    pages.text(
        "The rulebook is the methodology in the form that the calculation applies. Each version is in the pack, "
        "with every setting."
    )
    pages.table({"File": 32, "From": 12, "Version": 40, "Recorded by": 16}, rows)
    day = max(
        min(filter(None, [request.last, history.published_through, request.made_at.date()])),
        history.market.rules.first.start,
    )
    pages.text(f"The main rules, as in force on {day}:")
    rules = _main_rules(history.market.rules.on(day))
    pages.table(
        {"": 18, " ": 82},
        [[name, shortened(text) if name == "Universe" else text] for name, text in rules.items() if text],
        headed=False,
    )


def _main_rules(rules: Rulebook) -> dict[str, str | None]:
    schedule, reviews = rules.schedule, rules.method.has_reviews
    months = ", ".join(calendar.month_name[month] for month in schedule.months) if schedule else ""
    months = "each month" if schedule and len(schedule.months) == 12 else months
    exchanges, holidays = ", ".join(rules.calendar.calculation), ", ".join(rules.calendar.holidays)
    return {
        "Base": f"{rules.base_level:f} on {rules.start}, in {rules.currency}",
        "Series": ", ".join(f"{series.name} ({series.returns.replace('-', ' ')})" for series in rules.series),
        "Method": rules.method.in_words(),
        "Calendar": f"The days on which all of these trade: {exchanges}" if exchanges else "Weekdays",
        "Closed also on": holidays,
        "Schedule": f"The {schedule.names} day is the {_day_in_words(schedule.day)} of {months}" if schedule else None,
        "Universe": (
            ", ".join(rules.universe.members) or "Every recorded instrument that passes the rulebook's screens"
        )
        if reviews
        else None,
        "Selection": rules.selection.in_words() if reviews else None,
        "Weighting": rules.weighting.in_words() if reviews else None,
        "Actions": _actions() if "actions" in rules.method.inputs else None,
        "Cap": f"{rules.caps.cap_pct:f}%" if rules.caps.cap_pct < 100 else None,
        "Rounding": f"Levels to {counted(rules.rounding.level, 'decimal')}",
        "Corrections": f"{rules.policy.name}: {_whole_policy(rules.policy)}",
    }


def _day_in_words(rule: str) -> str:
    ordinal, _, day = rule.partition("-")
    return f"{ordinal} {day if day == 'day' else day.capitalize()}"


def _actions() -> str:
    kinds: dict[str, list[str]] = {}
    for kind, terms in TERMS.items():
        kinds.setdefault(terms.in_words, []).append(kind.replace("_", " "))
    return "\n".join(f"{', '.join(names).capitalize()}: {words}." for words, names in kinds.items())


def _whole_policy(policy: Policy) -> str:
    def with_exceptions(own: Policy) -> str:
        floor = f" One under {own.floor_bp:f} bp is never restated." if own.floor_bp else ""
        reviews = "stand" if own.reviews == "stand" else "are redone"
        return f"{_policy(own)}{floor} Reviews that were carried out {reviews}."

    return " ".join(
        [with_exceptions(policy), *(f"For {kind}: {with_exceptions(policy.of(kind))}" for kind in policy.kinds)]
    )


def _policy(policy: Policy) -> str:
    if policy.window is None:
        return "every error is restated."
    recent = f"an error up to {counted(policy.window, 'published day')} old is restated. " if policy.window else ""
    if policy.material_bp is None:
        return f"{recent}Any other is put right from then on." if recent else "errors are put right from then on."
    within = f", if at most {counted(policy.lookback, 'published day')} old," if policy.lookback is not None else ""
    then = "is restated too" if policy.material == "restate" else "goes to the committee"
    return (
        f"{recent}An older one of {policy.material_bp:f} bp or more{within} {then}. "
        "Any other is put right from then on."
    )
