"""Turns the findings that hold up a day into problems, each with what would settle it."""

from collections.abc import Sequence
from datetime import date

from ...domain.findings import Finding
from ...domain.problems import FILE, REASON, Option, Part, Place, Placeholder, Problem, Remedy
from ...domain.problems.codes import checks, general

RETRACT = Remedy("retract", file=FILE, reason=REASON)
_ANY_KIND = Placeholder("KIND")


def problems_of(findings: Sequence[Finding], day: date) -> list[Problem]:
    """Return a problem for each finding. Those with one text, such as the members of an exchange, share one."""
    by_text: dict[str, list[Finding]] = {}
    for finding in findings:
        by_text.setdefault(finding.text, []).append(finding)
    problems = [_problem(alike, day) for alike in by_text.values()]
    if len(problems) > 1:
        problems.append(Problem(general.ADVICE, "To vouch for all of these at once: ", _confirm(day)))
    return problems


def _problem(alike: Sequence[Finding], day: date) -> Problem:
    finding = alike[0]
    if len(alike) == 1 and finding.name:
        confirmation = _confirm(finding.day, finding.name)
        place = Place(day=finding.day, instrument=finding.name)
    else:
        confirmation = _confirm(day)
        place = Place(day=finding.day)
    return Problem(
        checks.BY_NAME[str(finding.check)],
        finding.text,
        " ",
        *_if_wrong(finding, day),
        " If it is right as it is: ",
        confirmation,
        place=place,
    )


def _if_wrong(finding: Finding, day: date) -> list[Part]:
    """Say how to correct the input. A `guess` names what was guessed in place of its values."""
    topic = finding.figures if finding.check == "guess" else finding.check
    match topic:
        case "late-closes":
            closure = Remedy("decide", kind="closure", exchange=Placeholder("MIC"), effective=day, reason=REASON)
            shut = ". An exchange that was shut needs a closure: "
            return ["Import what is late: ", _import("prices"), shut, closure, "."]
        case "late-rate":
            lasting = ". A confirmation holds for its own day, or through "
            return ["Import it: ", _import("fx"), lasting, Option("until"), "."]
        case "late-fixing":
            return ["Import what is missing: ", _import("rates"), "."]
        case "intraday-reset":
            return ["A confirmation publishes the level that the closes alone give."]
        case "repeated-file":
            return ["Import the right one: ", _replace("prices"), "."]
        case "likely-split":
            return ["If so: ", _import("actions"), ". If the close is wrong: ", _replace("prices"), "."]
        case "disagreement":
            return ["Put the wrong input right (", _replace(_ANY_KIND), "), or take it back (", RETRACT, ")."]
        case "unknown-volume":
            return ["Import the volumes: ", _import("prices"), "."]
        case "unpriced":
            price = Placeholder("...")
            decision = Remedy(
                "decide", kind="set-price", instrument=finding.name, effective=day, price=price, reason=REASON
            )
            return ["Import its close, or: ", decision, "."]
        case "exchange":
            return ["Give its MIC: ", _replace("instruments"), "."]
        case "undescribed":
            return ["Import one: ", _import("instruments"), "."]
    return ["If it is wrong: ", _replace(_ANY_KIND), "."]


def _import(kind: str) -> Remedy:
    return Remedy("import", kind=kind, data=FILE)


def _replace(kind: str | Placeholder) -> Remedy:
    return Remedy("import", kind=kind, data=FILE, replace=True, reason=REASON)


def _confirm(day: date, instrument: str | None = None) -> Remedy:
    return Remedy("decide", kind="confirm", instrument=instrument, effective=day, reason=REASON)
