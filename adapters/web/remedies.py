"""Shows a problem on a page: a remedy as a button that opens a filled-in form, and an option by its field's label."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...domain.inputs import KINDS
from ...domain.problems import Option, Part, Placeholder, Problem, Remedy, separated
from ...domain.problems.codes import general
from ...domain.problems.command_text import flag_name, pairs_of
from ...domain.results import Joined
from .addresses import address


@dataclass(frozen=True)
class Button:
    label: str
    # None for what only the server's administrator can do.
    link: str | None
    # What the caller must be allowed to do.
    permission: str = "read"


# The forms' labels, where they are not the flag's own words.
_FIELD_LABELS = {"constants": "Fill in", "where": "Only rows with", "field": "Wide table of", "columns": "Columns"}
_DECISION_LABELS = {"confirm": "Confirm", "set-price": "Set a price", "withdraw": "Withdraw the decision"}
# The label and the page for each operation whose only argument there is an index.
_PAGES = {
    "status": ("Daily work", "daily"),
    "publish": ("Daily work", "daily"),
    "settings": ("Saved options", "daily"),
    "verify": ("Verify", "verify"),
    "rebuild": ("Rebuild", "verify"),
    "corrections": ("Corrections", "corrections"),
    "decisions": ("Decisions", "corrections"),
    "records": ("Complaints", "records"),
    "create": ("Create an index", "create"),
    "demo": ("Create an index", "create"),
    "run": ("Create an index", "create"),
    "upgrade": ("Upgrade", "upgrade"),
    "schedule": ("Schedule", "schedule"),
}
_INDEX_TABS = {"reviews": "Reviews", "candidates": "Reviews", "levels": "Levels", "composition": "Composition"}
# A page has a form for correcting one value of these kinds.
_SINGLE_VALUE_KINDS = [
    kind.name for kind in KINDS.values() if kind.is_market_data and kind.comes_from_files and len(kind.key_names) == 2
]
# Words that lead to a command or a flag, and what a page says in their place.
_BEFORE_A_BUTTON = {
    "actor runs: ": "actor approves it: ", "Run: ": "", "run: ": "", "See: ": "", "List them: ": "", "`": "",
}  # fmt: skip
_BEFORE_A_FIELD = {"Pass ": "Set ", " pass ": " set "}


def pieces(message: str) -> Iterator[str | Button]:
    """Yield a message as a page shows it. Text that is no problem, such as an event's stored text, stays as it is."""
    if isinstance(message, Joined) and isinstance(message.parts, list):
        message = Problem(general.NOTE, *separated(message.parts, " "))
    if not isinstance(message, Problem):
        yield message
        return
    previous_parts = (None, *message.parts[:-1])
    following_parts = (*message.parts[1:], None)
    for previous, part, following in zip(previous_parts, message.parts, following_parts, strict=True):
        if isinstance(part, Remedy):
            yield _button(part)
            yield from _single_value_correction(part, message)
        elif isinstance(part, Option):
            yield _field(part)
        else:
            yield _text_between(previous, part, following)


def _text_between(previous: Part | None, text: str, following: Part | None) -> str:
    if isinstance(previous, Remedy):
        text = text.removeprefix("`")
    if isinstance(previous, Option) and isinstance(following, Option) and text == " ":
        return ", "
    if isinstance(following, Remedy):
        return _with_ending_replaced(text, _BEFORE_A_BUTTON)
    if isinstance(following, Option):
        return _with_ending_replaced(text, _BEFORE_A_FIELD)
    return text


def _with_ending_replaced(text: str, endings: Mapping[str, str]) -> str:
    for ending, replacement in endings.items():
        if text.endswith(ending):
            return text.removesuffix(ending) + replacement
    return text


def _field(option: Option) -> str:
    value = option.value
    if option.name == "columns" and isinstance(value, Mapping):
        return ", ".join(
            f"“Column for {column}”: {'choose one' if isinstance(header, Placeholder) else header}"
            for column, header in value.items()
        )
    own_words = flag_name(option.name).replace("-", " ").capitalize()
    label = f"“{_FIELD_LABELS.get(option.name, own_words)}”"
    if isinstance(value, Mapping):
        return f"{label} {', '.join(pairs_of(value))}"
    if value is None or value is True or isinstance(value, Placeholder):
        return label
    return f"{label} {value}"


def _known_arguments(remedy: Remedy) -> dict[str, str]:
    """Return the arguments that can fill a form's fields."""
    return {
        name: str(value) for name, value in remedy.arguments.items() if not isinstance(value, Placeholder | Mapping)
    }


def _single_value_correction(remedy: Remedy, problem: Problem) -> Iterator[str | Button]:
    """Beside the confirmation of one value, offer the form that corrects it, which needs no file."""
    arguments = _known_arguments(remedy)
    if remedy.operation != "decide" or arguments.get("kind") != "confirm" or "instrument" not in arguments:
        return
    kind = "prices"
    for other in problem.remedies:
        if other.operation in ("import", "correct"):
            kind = _known_arguments(other).get("kind", kind)
    if kind in _SINGLE_VALUE_KINDS:
        cells = {"date": arguments.get("effective"), "name": arguments["instrument"]}
        yield ". If only this figure is wrong: "
        yield Button("Correct the figure", address("figure", kind=kind, keep=cells), "operate")


def _button(remedy: Remedy) -> Button:
    arguments = _known_arguments(remedy)
    index = arguments.get("index")
    kind = arguments.get("kind")
    match remedy.operation:
        case "import":
            verb = "Replace" if "replace" in arguments else "Import"
            return Button(
                f"{verb} {kind or 'the rows'}", address("daily", kind=kind, index=index) + "#files", "operate"
            )
        case "correct":
            return Button(f"Correct {kind or 'it'}", address("correct", kind=kind, index=index), "operate")
        case "retract":
            return Button("Retract the file", address("retract", file=arguments.get("file")), "operate")
        case "decide" if kind:
            return Button(_decision_label(kind, arguments), address("decide", keep=arguments), "approve")
        case "approve" | "reject" | "impact" if "correction" in arguments:
            return Button(f"Open {arguments['correction']}", address("corrections", arguments["correction"]))
        case "notice" if index:
            return Button("Notice", address("indices", index, "notices", correction=arguments.get("correction")))
        case "inputs":
            return Button("Inputs", address("inputs", kind=kind))
        case "explain" if index:
            return Button("Explanation", address("indices", index, "explain", date=arguments.get("date")))
        case "reconcile":
            return Button("Compare, on the index's page", address())
        case "rulebooks":
            return Button("Amend the rulebook", address("decide", kind="amend", index=index))
        case "log":
            topic = "file.imported" if "topic" in arguments else None
            return Button("Event log", address("log", topic=topic, index=index))
        case operation if operation in _INDEX_TABS and index:
            tab = _INDEX_TABS[operation]
            return Button(tab, address("indices", index, tab.lower(), date=arguments.get("date")))
        case operation if operation in _PAGES:
            label, path = _PAGES[operation]
            return Button(label, address(path, index=index))
    return Button("a task for whoever runs this server", None)


def _decision_label(kind: str, arguments: Mapping[str, str]) -> str:
    if kind == "confirm" and "instrument" not in arguments:
        return "Confirm the day"
    return _DECISION_LABELS.get(kind, f"Decide: {kind.replace('-', ' ')}")
