"""Finds a rulebook or a policy, and turns its bytes into the domain's models."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from importlib import resources
from pathlib import Path, PurePath
from zoneinfo import ZoneInfo

from ...domain.errors import NotFound, Refused
from ...domain.policies import PRESETS, Policy
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes import general, usage
from ...domain.problems.codes import rulebooks as rulebooks_codes
from ...domain.rulebook import Rulebook
from ...domain.rulebook.family import Family
from ..calendars import exchange_zone
from ..files.cells.names import isin_fault
from ..files.documents import Upload, base_name, read_document, read_upload
from ..files.problems import did_you_mean
from .composing import Overrides, compose, option_for
from .mistakes import Mistake, dotted, validated
from .toml_file import MAX_BYTES, KeyPath, TomlFile

# As `[intraday] zone`, it stands for the time zone of the calendar's exchange.
_CALENDAR_ZONE = "calendar"
_LISTED_PROBLEMS = 50


def built_in_names() -> list[str]:
    names = (entry.name for entry in resources.files(__package__).iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def built_in_text(name: str) -> str:
    if name not in (names := built_in_names()):
        raise NotFound(
            Problem(
                rulebooks_codes.NO_SUCH_RULEBOOK,
                f"There is no built-in rulebook {name!r}.{did_you_mean(name, names)} Choose from: {', '.join(names)}.",
            )
        )
    return (resources.files(__package__) / f"{name}.toml").read_text(encoding="utf-8")


def built_in_family(name: str, overrides: Overrides) -> Family:
    return parse_family(built_in_text(name).encode(), f"{name}.toml", overrides)


def load_family(name_or_path: str | Path, overrides: Overrides) -> Family:
    """A built-in name wins over a file of the same name; `./name` means the file."""
    if isinstance(name_or_path, str) and (name_or_path in built_in_names() or _is_only_a_name(name_or_path)):
        return built_in_family(name_or_path, overrides)
    upload = read_upload(Path(name_or_path), MAX_BYTES)
    return parse_family(upload.data, upload.name, overrides)


def parse_family(data: bytes, file_name: str, overrides: Overrides) -> Family:
    file = TomlFile.parse(data, base_name(file_name))
    rulebooks: list[Rulebook] = []
    problems: list[Problem] = []
    for place, table in compose(file, _stem(file.name), overrides):
        rulebook, mistakes = validated(Rulebook, table)
        for mistake in (*mistakes, *_unreal_names(table)):
            problems.append(_problem_of(file, place, mistake, overrides))
        rulebooks += [rulebook] if rulebook else []
    names = [rulebook.name for rulebook in rulebooks]
    for name in sorted({name for name in names if names.count(name) > 1}):
        problems.append(
            Problem(
                rulebooks_codes.INVALID_RULEBOOK,
                f"{file.name}: several indices are named {name}. Give each [[index]] its own `name`.",
                place=Place(file=file.name),
            )
        )
    _refuse(problems)
    derived = frozenset(rules.name for rules in rulebooks if rules.intraday.zone == _CALENDAR_ZONE)
    rulebooks = [rules.in_zone(_zone_of_calendar(rules)) if rules.name in derived else rules for rules in rulebooks]
    return Family(tuple(rulebooks), read_document(Upload(file.name, data)), zone_from_calendar=derived)


def _zone_of_calendar(rules: Rulebook) -> str:
    """Return the time zone of the calendar's westernmost exchange, since a day is complete there last."""

    def offset(zone: str) -> timedelta:
        return ZoneInfo(zone).utcoffset(datetime.combine(rules.start, time(12))) or timedelta(0)

    zones = filter(None, map(exchange_zone, sorted(rules.exchanges)))
    return min(zones, key=offset, default="UTC")


def preset_policy(name: str) -> Policy:
    if name not in PRESETS:
        raise NotFound(
            Problem(
                rulebooks_codes.NO_SUCH_RULEBOOK,
                f"There is no policy {name!r}.{did_you_mean(name, PRESETS)} Choose from: {', '.join(PRESETS)}.",
            )
        )
    return PRESETS[name]


def load_policy(name_or_path: str | Path) -> Policy:
    if isinstance(name_or_path, str) and (name_or_path in PRESETS or _is_only_a_name(name_or_path)):
        return preset_policy(name_or_path)
    upload = read_upload(Path(name_or_path), MAX_BYTES)
    return parse_policy(upload.data, upload.name)


def parse_policy(data: bytes, file_name: str) -> Policy:
    file = TomlFile.parse(data, base_name(file_name))
    nested = set(file.table) == {"policy"} and isinstance(file.table["policy"], dict)
    table = file.table["policy"] if nested else file.table
    if not table:
        raise Refused(
            Problem(
                rulebooks_codes.INVALID_RULEBOOK,
                f"{file.name} sets nothing. A policy's keys are: {', '.join(Policy.model_fields)}.",
                place=Place(file=file.name),
            )
        )
    policy, mistakes = validated(Policy, {"name": _stem(file.name), **table})
    _refuse([_problem_of(file, ("policy",) if nested else (), mistake, Overrides()) for mistake in mistakes])
    assert policy
    return policy


def _is_only_a_name(text: str) -> bool:
    return bool(re.fullmatch(r"[\w -]{0,100}", text, re.ASCII)) and not Path(text).is_file()


def _stem(file_name: str) -> str:
    return re.sub(r"[^A-Za-z0-9._-]+", "-", PurePath(file_name).stem).strip("-._")[:100]


def _unreal_names(table: dict[str, object]) -> Iterator[Mistake]:
    """The checks that need the world's registers, which the domain does not have."""
    series, intraday = table.get("series"), table.get("intraday")
    for place, one in enumerate(series if isinstance(series, list) else ()):
        if isinstance(one, dict) and isinstance(one.get("isin"), str) and (fault := isin_fault(one["isin"])):
            yield Mistake(("series", place, "isin"), fault)
    if isinstance(intraday, dict) and isinstance(zone := intraday.get("zone"), str) and zone != _CALENDAR_ZONE:
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            yield Mistake(
                ("intraday", "zone"), f"there is no time zone {zone[:60]!r}; use a name such as Europe/Zurich"
            )


def _problem_of(file: TomlFile, place: KeyPath, mistake: Mistake, overrides: Overrides) -> Problem:
    why = mistake.why if mistake.why.endswith((".", "?")) else f"{mistake.why}."
    option = option_for(mistake.path, overrides)
    if option:
        return Problem(usage.INVALID_OPTION, option, f": {why}")
    key = dotted(mistake.path)
    if mistake.missing and key in ("start", "currency"):
        return Problem(
            usage.MISSING_OPTION,
            f"{file.name} gives no `{key}`. Pass ",
            Option(key),
            ", or add the key to the file.",
            place=Place(file=file.name, field=key),
        )
    line = file.line_of(place, mistake.path)
    where = f"{file.name}, line {line}" if line else file.name
    return Problem(
        rulebooks_codes.INVALID_RULEBOOK,
        f"{where}: {key}: {why}" if key else f"{where}: {why}",
        place=Place(file=file.name, line=line, field=key or None),
    )


def _refuse(problems: list[Problem]) -> None:
    # A mistake among a family's shared keys shows in each of its indices.
    distinct = list(dict.fromkeys(problems))
    listed = distinct[:_LISTED_PROBLEMS]
    if len(distinct) > len(listed):
        listed.append(Problem(general.MORE_PROBLEMS, f"And {len(distinct) - len(listed)} more."))
    if listed:
        raise Refused(*listed)
