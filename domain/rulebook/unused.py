"""The tables of a rulebook that have no effect under its method and its series."""

from collections.abc import Sequence

from .rulebook import Rulebook

_OF_MEMBERS = ("universe", "free_float", "selection", "weighting", "caps", "phase_in", "share_updates")


def unused_tables(rules: Rulebook) -> dict[str, str]:
    """Return why each such table is not applied, by its name. It does not matter here whether it is set."""
    method = rules.method
    unused: dict[str, str] = {}
    if not method.has_reviews:
        unused |= dict.fromkeys(_OF_MEMBERS, f"the method {method.kind} selects and weighs no members")
    elif not _uses_free_float(rules):
        unused["free_float"] = "neither the selection nor the weighting goes by float capitalisation"
    if "rebalance" not in method.decisions:
        unused["schedule"] = f"the method {method.kind} has no scheduled rebalances"
    if not (method.has_reviews and _is_taxed(rules)):
        unused["withholding_pct"] = "no series takes dividends after tax"
    if all(series.returns != "dividend-points" for series in rules.series):
        unused["dividend_points"] = "no series has dividend points"
    return unused


def _uses_free_float(rules: Rulebook) -> bool:
    ranks_by_float = rules.selection.kind == "tiers" or getattr(rules.selection, "by", None) == "float-capitalisation"
    return ranks_by_float or rules.weighting.kind == "float-capitalisation"


def _is_taxed(rules: Rulebook) -> bool:
    return any("net" in (series.returns, series.special_dividends) for series in rules.series)


def unused_table_warnings(rules: Rulebook, family: Sequence[Rulebook] = ()) -> list[str]:
    """Warn of each table that is set and not applied. One that is shared with a sibling which applies it is fine."""
    warnings = []
    for table, why in unused_tables(rules).items():
        given = getattr(rules, table)
        is_default = given == Rulebook.model_fields[table].get_default(call_default_factory=True)
        is_shared = any(getattr(each, table) == given and table not in unused_tables(each) for each in family)
        if not is_default and not is_shared:
            warnings.append(f"{rules.name}: [{table}] is not used, since {why}. Take it out of the rulebook.")
    return warnings
