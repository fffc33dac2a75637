"""A message names its way out as a command. On a page, that becomes a link to a form that is filled in."""

import re
import shlex
from collections.abc import Iterator
from typing import NamedTuple

from ...domain.inputs import FILE_KINDS
from .addresses import address
from .remedies import Button
from .remedies import pieces as from_data

_END = r"(?=[.,;:)`]*(?:\s|$))"
_WORD = rf"""(?:"[^"]*"|'[^']*'|\.\.\.|(?!--)\S+?{_END})"""
_LAST_WORD = r"(?: [\w.-]+?(?=[.,;:)`]+(?:\s|$)|$| --))?"
_KIND = "|".join([*FILE_KINDS, "KIND"])
_SWITCHES = "replace|dry-run|payloads|void"
_COMMAND = re.compile(
    rf"`?indexledger (?P<words>(?:import|correct) (?:{_KIND})(?: (?:FILE|\S+\.\w+{_END}|'[^']*'|-(?= )))?"
    rf"|(?:explain|composition) \S+ [\d-]+|decide [a-z-]+|(?:retract|approve|reject|impact|notice|checkpoint) {_WORD}"
    rf"|(?:verify|rebuild|status|schedule|reviews|candidates|levels|inputs|publish|upgrade|create|token){_LAST_WORD}"
    r"|corrections|decisions|records|log|reconcile|rulebooks|settings|demo|keygen|serve|copy|timestamp \S+)"
    rf"(?P<options>(?: --(?:(?:{_SWITCHES})\b|[a-z-]+(?: {_WORD})?))*)`?"
)
_FLAG = re.compile(r"""(?<![\w-])--([a-z][a-z-]*)(?: "[^"]*")?""")
_MAPPING = re.compile(rf"--column (')?(\w+)=((?(1)[^']*|\S+?{_END}))(?(1)')(?=( --column)?)")
_LEADS = re.compile(r"(?:[Rr]un|See|List them): $")
# The forms' labels, where they are not the flag's own words.
_LABELS = {"id": "Id", "set": "Fill in", "where": "Only rows with", "field": "Wide table of", "column": "Columns"}
_DECIDING = {"confirm": "Confirm", "set-price": "Set a price", "withdraw": "Withdraw the decision"}
_PAGES = {
    "status": ("Daily work", "daily"),
    "publish": ("Daily work", "daily"),
    "settings": ("Saved options", "daily"),
    "verify": ("Verify", "verify"),
    "rebuild": ("Rebuild", "verify"),
    "corrections": ("Corrections", "corrections"),
    "decisions": ("Decisions", "corrections"),
    "records": ("Complaints", "records"),
    "log": ("Event log", "log"),
    "create": ("Create an index", "create"),
    "demo": ("Create an index", "create"),
    "rulebooks": ("Amend the rulebook", "decide"),
    "upgrade": ("Upgrade", "upgrade"),
    "schedule": ("Schedule", "schedule"),
}
_TABS = {"reviews": "Reviews", "candidates": "Reviews", "levels": "Levels", "composition": "Composition"}


class Remedy(NamedTuple):
    label: str
    # None for what only the server's keeper can do.
    link: str | None
    # What the caller must be allowed to do.
    deed: str = "read"


def pieces(message: str) -> Iterator[str | Remedy]:
    """Its text, with each command as a remedy and each flag as the label of its field."""
    start, kind = 0, "prices"
    for found in _COMMAND.finditer(message):
        lead = _LEADS.sub("", message[start : found.start()]).replace("actor runs: ", "actor approves it: ")
        yield _without_flags(lead)
        words, options, start = _split(found["words"]), _options(found["options"]), found.end()
        kind = words[1] if words[0] in ("import", "correct") and words[1] in FILE_KINDS else kind
        yield _remedy(words, options)
        if (
            words[:2] == ["decide", "confirm"]
            and "instrument" in options
            and kind in ("prices", "settlements", "rates")
        ):
            cells = {"date": options.get("effective"), "name": options["instrument"]}
            yield from (
                ". If only this figure is wrong: ",
                Remedy("Correct the figure", address("figure", kind=kind, keep=cells), "operate"),
            )
    yield _without_flags(message[start:])


def _without_flags(text: str) -> str:
    text = _MAPPING.sub(
        lambda pair: f"“Column for {pair[2]}”: {pair[3].replace('HEADER', 'choose one')}{',' * bool(pair[4])}", text
    )
    text = _FLAG.sub(lambda flag: f"“{_LABELS.get(flag[1], flag[1].replace('-', ' ').capitalize())}”", text)
    return re.sub(r"\b([Pp])ass (?=“)", lambda word: "Set " if word[1] == "P" else "set ", text)


def _split(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        return text.split()


def _options(text: str) -> dict[str, str]:
    """Without the placeholders, such as DATE and "..."."""
    options = {}
    for name, value in re.findall(rf" --([a-z-]+)(?: ({_WORD}))?", text):
        if not value or (value := _split(value)[0]) not in ("...", "DATE", "FILE", "ID", "MIC", "NAME"):
            options[name.replace("-", "_")] = value
    return options


def _remedy(words: list[str], options: dict[str, str]) -> Remedy:
    verb, *rest = words
    first, index = rest[0] if rest and rest[0] not in ("KIND", "FILE", "RULEBOOK") else None, options.get("index")
    match verb:
        case "import":
            label = f"{'Replace' if 'replace' in options else 'Import'} {first or 'the rows'}"
            return Remedy(label, address("daily", kind=first, index=index) + "#files", "operate")
        case "correct":
            return Remedy(f"Correct {first or 'it'}", address("correct", kind=first, index=index), "operate")
        case "retract":
            return Remedy("Retract the file", address("retract", file=first), "operate")
        case "decide":
            label = _DECIDING.get(rest[0], f"Decide: {rest[0].replace('-', ' ')}")
            is_whole_day = rest[0] == "confirm" and "instrument" not in options
            return Remedy(
                "Confirm the day" if is_whole_day else label, address("decide", kind=rest[0], keep=options), "approve"
            )
        case "approve" | "reject" | "impact":
            return Remedy(f"Open {rest[0]}", address("corrections", rest[0]))
        case "notice":
            return Remedy("Notice", address("indices", rest[0], "notices", correction=options.get("correction")))
        case "inputs":
            return Remedy("Inputs", address("inputs", kind=first))
        case "explain":
            return Remedy("Explanation", address("indices", rest[0], "explain", date=rest[1]))
        case "reconcile":
            return Remedy("Compare, on the index's page", address())
        case _ if verb in _TABS and rest:
            tab, day = _TABS[verb].lower(), rest[1] if rest[1:] else None
            return Remedy(_TABS[verb], address("indices", rest[0], tab, date=day))
        case _ if verb in _PAGES:
            label, path = _PAGES[verb]
            own = {"kind": "amend"} if verb == "rulebooks" else {"topic": "file.imported"} if "topic" in options else {}
            return Remedy(label, address(path, keep=own, index=index or (first if verb != "create" else None)))
    return Remedy("a task for whoever runs this server", None)


def all_pieces(message: str) -> Iterator[str | Button]:
    for piece in from_data(message):
        if isinstance(piece, Button):
            yield piece
        else:
            yield from (each if isinstance(each, str) else Button(*each) for each in pieces(piece))
