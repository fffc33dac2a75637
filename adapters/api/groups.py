"""Options that go together, each declared once for the Python API, the commands and the routes.

The commands read this before they load anything else, so its types are only named.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, Literal, ParamSpec, TypedDict, TypeVar, get_args

from ...domain.errors import Refused

if TYPE_CHECKING:
    from ..files import Upload
    from .arguments import DateLike, KnownAt, NumberLike, PathLikeStr, PolicyLike

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class About:
    metavar: str
    help: str
    default: str | None = None
    # As a flag or a field, where that is not its keyword.
    name: str | None = None
    # What a door that only has text must make of it.
    form: Literal["text", "pairs", "choices", "policy", "rulebook"] = "text"


class Reading(TypedDict, total=False):
    """How to read a file, where it cannot be told from the file itself."""

    instrument: Annotated[
        str | None, About("ID", "Names the instrument or rate of a file that does not, or picks one.")
    ]
    columns: Annotated[
        Mapping[str, str] | None, About("OURS=THEIRS", "Maps a column, as in close=Kurs.", name="column", form="pairs")
    ]
    constants: Annotated[
        Mapping[str, str] | None,
        About("COLUMN=VALUE", "Fills a column that the file lacks, as in currency=EUR.", name="set", form="pairs"),
    ]
    where: Annotated[
        Mapping[str, str | Sequence[str]] | None,
        About("COLUMN=VALUE", "Takes only those rows. It may be repeated.", form="choices"),
    ]
    field: Annotated[str | None, About("NAME", "What a wide table holds: close, volume or turnover; weight or shares.")]
    date_order: Annotated[str | None, About("ORDER", "dmy, mdy or ymd, where the dates do not say.")]
    decimal: Annotated[str | None, About("MARK", "The decimal mark, where the numbers do not say.")]
    encoding: Annotated[str | None, About("NAME", "The text encoding, such as cp1252.")]
    separator: Annotated[str | None, About("CHAR", "What separates the cells.")]
    sheet: Annotated[str | None, About("NAME", "The workbook's sheet.")]
    zone: Annotated[str | None, About("ZONE", "The zone of ticks with no offset, and of the days of dates with one.")]
    saved: Annotated[
        str | None, About("NAME", "Reads with these saved options, or with `none`. Default: those that fit the name.")
    ]


class WhichHistory(TypedDict, total=False):
    view: Annotated[str, About("VIEW", "official, first-published or corrected.", "official")]
    policy: Annotated[
        "PolicyLike | None",
        About(
            "NAME|FILE", "As if this policy had ruled every correction: a preset, or your own in TOML.", form="policy"
        ),
    ]
    as_known_at: Annotated["KnownAt | None", About("TIME|POSITION", "Only what the ledger held then.")]


class DecisionTerms(TypedDict, total=False):
    effective: Annotated["DateLike | None", About("DATE", "The day. Members change after its close.")]
    announced: Annotated["DateLike | None", About("DATE", "When it was made public. Default: today.")]
    waive_notice: Annotated[str | None, About("TEXT", "Why the notice period is not kept.")]
    instrument: Annotated[str | None, About("ID", "The instrument, contract, currency or rate.")]
    successor: Annotated[str | None, About("ID", "The instrument that takes its place.")]
    members: Annotated[Sequence[str] | None, About("ID,ID,...", "The first members, separated by commas.")]
    weight_pct: Annotated["NumberLike | None", About("PCT", "A newcomer's weight. Default: an equal part.")]
    cap_pct: Annotated["NumberLike | None", About("PCT", "The relaxed cap. Default: none at all.")]
    price: Annotated["NumberLike | None", About("PRICE", "The price set by judgement.")]
    until: Annotated["DateLike | None", About("DATE", "The last day covered, or the new day.")]
    exchange: Annotated[str | None, About("MIC", "The exchange. Default: the whole index.")]
    input: Annotated[str | None, About("KIND", "The kind of input to disregard. Default: prices.")]
    which: Annotated[str | None, About("TEXT", "Which of that day's rows, such as dividend.")]
    rulebook: Annotated["PathLikeStr | Upload | None", About("FILE", "The amended rulebook.", form="rulebook")]
    overrides: Annotated[
        Sequence[str] | None, About("ID,ID,...", "Pending amendments that this one is meant to undo, or be undone by.")
    ]
    decision: Annotated[str | None, About("ID", "The decision to withdraw.")]


def options_of(group: type) -> dict[str, About]:
    """By keyword."""
    return {keyword: get_args(hint)[1] for keyword, hint in group.__annotations__.items()}


def pairs(values: Sequence[str] | None, option: str) -> dict[str, str]:
    if wrong := [value for value in values or () if "=" not in value]:
        raise Refused(f"{option} {wrong[0]}: write it as NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in (each.partition("=") for each in values or ())}


def choices(values: Sequence[str] | None, option: str) -> dict[str, list[str]]:
    """As `pairs`, where a name may come again."""
    chosen: dict[str, list[str]] = {}
    for name, value in (pair for each in values or () for pair in pairs([each], option).items()):
        chosen.setdefault(name, []).append(value)
    return chosen


# The forms that are given as a list of texts.
LISTS: dict[str, Callable[[Sequence[str] | None, str], object]] = {"pairs": pairs, "choices": choices}


def spelled_out(method: Callable[P, T]) -> Callable[P, T]:
    """Gives a method that takes `**group: Unpack[Group]` a signature that names each option, as `help` shows it."""
    *own, rest = (signature := inspect.signature(method)).parameters.values()
    (group,) = get_args(rest.annotation)
    for keyword, hint in group.__annotations__.items():
        kind, about = get_args(hint)
        annotation = getattr(kind, "__forward_arg__", kind)
        own.append(
            inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=about.default, annotation=annotation)
        )
    whole = signature.replace(parameters=own)

    @wraps(method)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        whole.bind(*args, **kwargs)  # a misspelt keyword is a TypeError, as for any method
        return method(*args, **kwargs)

    return with_signature(checked, whole)


def with_signature(function: Callable[P, T], signature: inspect.Signature) -> Callable[P, T]:
    """Typer and FastAPI read the signature, and the annotations beside it."""
    described: Any = function
    described.__signature__ = signature
    described.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return function
