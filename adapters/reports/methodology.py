"""A rulebook's versions and rules, in words."""

from ...domain.actions import TERMS
from ...domain.policies import Policy
from ...domain.results import counted
from ...domain.rulebook import Rulebook
from ...domain.rulebook.unused import unused_tables
from ...domain.rulebook.wording import listed, pct, sentences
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
    first = history.market.rules.first.start
    day = max(min(filter(None, [request.last, history.published_through, request.made_at.date()])), first)
    since = min(max(request.first or first, first), day)
    told = in_sentences(history.market.rules.on(since))
    pages.text(f"These are the rules as in force on {since}.")
    pages.table({"": 16, " ": 84}, list(map(list, told.items())), headed=False)
    for effective, rules in (each for each in history.market.rules.versions if since < each[0] <= day):
        was, told = told, in_sentences(rules)
        if changed := [[name, told.get(name, "None.")] for name in {**was, **told} if was.get(name) != told.get(name)]:
            pages.text(f"From {effective}, these parts read:")
            pages.table({"": 16, " ": 84}, changed, headed=False)


def in_sentences(rules: Rulebook) -> dict[str, str]:
    """Every setting that bears on the index, by part."""
    has_members = rules.method.has_reviews
    unused = unused_tables(rules)
    is_given = rules.selection.kind == "given"
    taxes = listed(f"{country} {pct(rate)}" for country, rate in rules.withholding_pct.items())
    is_taxed = "withholding_pct" not in unused
    parts = {
        "Base": sentences(
            f"The index is in {rules.currency}, and starts at {rules.base_level:f} on {rules.start}.",
            rules.live and f"Its levels before {rules.live} are back-tested.",
        ),
        "Series": sentences(
            *(series.in_words() for series in rules.series),
            "dividend_points" not in unused and rules.dividend_points.in_words(),
        ),
        "Method": rules.method.in_words(),
        "Calendar": rules.calendar.in_words(),
        "Schedule": rules.schedule.in_words()
        if rules.schedule and "schedule" not in unused
        else has_members and not is_given and "There are no ordinary reviews.",
        "Universe": has_members and not is_given and rules.universe.in_words(),
        "Selection": has_members and rules.selection.in_words(),
        "Weighting": has_members
        and sentences(
            not is_given and rules.weighting.in_words(),
            rules.weighting.fixed_on == "selection"
            and "The weights are turned into shares at the selection day's closes.",
            rules.phase_in.in_words(),
        ),
        "Caps": "caps" not in unused and rules.caps.in_words(),
        "Free float": "free_float" not in unused and rules.free_float.in_words(),
        "Share updates": "share_updates" not in unused and rules.share_updates and rules.share_updates.in_words(),
        "Actions": "actions" in rules.method.inputs and _actions(),
        "Tax": is_taxed and f"Unless an input gives another, the withholding rate of the issuer's country is: {taxes}.",
        "Rounding": rules.rounding.in_words(),
        "Real time": rules.method.has_intraday_levels and rules.intraday.in_words(),
        "Checks": rules.checks.in_words(),
        "Notice": rules.notice.in_words(),
        "Corrections": f"Under the policy {rules.policy.name}, {_whole_policy(rules.policy)}",
    }
    return {name: text for name, text in parts.items() if isinstance(text, str) and text}


def _actions() -> str:
    kinds: dict[str, list[str]] = {}
    for kind, terms in TERMS.items():
        kinds.setdefault(terms.in_words, []).append(kind.replace("_", " "))
    return "\n".join(f"{', '.join(names).capitalize()}: {words}." for words, names in kinds.items())


def _whole_policy(policy: Policy) -> str:
    def with_exceptions(own: Policy) -> str:
        floor = f" One under {own.floor_bp:f} bp is never restated." if own.floor_bp else ""
        reviews = "stand" if own.reviews == "stand" else "are redone"
        goes_on = "with no jump" if own.prospective == "continuous" else "from the corrected level"
        standing = f" Where levels stand, the index goes on {goes_on}." if own.window is not None or floor else ""
        return f"{_policy(own)}{floor}{standing} Reviews that were carried out {reviews}."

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
