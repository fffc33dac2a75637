"""Everything that a program or a stored event can rely on, one fact a line.

`python tests/promises/surface.py` adds the new facts to surface.txt. It never takes one away.
"""

import dataclasses
import inspect
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

import indexledger
from indexledger.adapters.api.shared_options import Reading
from indexledger.adapters.cli.app import whole_app
from indexledger.adapters.web.access.logins import Logins
from indexledger.adapters.web.app import create_app
from indexledger.adapters.web.service import Service, Settings
from indexledger.domain.aggregate.record import Header
from indexledger.domain.events import TOPICS
from indexledger.domain.inputs import KINDS

PINNED = Path(__file__).with_name("surface.txt")


def python_api():
    for name in indexledger.__all__:
        bases = getattr(indexledger, name).__mro__[1:-1] if name != "Ledger" and not name.startswith("_") else ()
        yield f"python {name}"
        yield from (f"python {name} is {base.__name__}" for base in bases)
    yield from (f"python Report.{field.name}" for field in dataclasses.fields(indexledger.Report))
    yield from (f"python **reading {name}" for name in Reading.__annotations__)
    for name, method in inspect.getmembers(indexledger.Ledger, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            parameters = list(inspect.signature(method).parameters.values())[1:]
            required = [p.name for p in parameters if p.default is p.empty and "VAR" not in p.kind.name]
            yield f"python Ledger.{name} needs {sorted(required)}"
            for place, each in enumerate(parameters):
                where = f"at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.name.lower()
                default = "" if each.default is each.empty else f" = {each.default!r}"
                yield f"python Ledger.{name} takes {each.name} {where}{default}"


def commands(command, path="indexledger"):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    yield (
        f"command {path} needs {sum(a.required for a in arguments)} and "
        f"{sorted(o.opts[0] for o in options if o.required)}"
    )
    yield from (f"command {path} argument {place} {each.name}" for place, each in enumerate(arguments))
    for each in options:
        default = "" if each.default in (None, False) or each.required else f" = {each.default}"
        yield from (f"command {path} {flag}{default}" for flag in (*each.opts, *each.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def shape(schema, definitions, path):
    """A JSON schema's fields, types, allowed values and defaults."""
    if "$ref" in schema:
        yield from shape(definitions[schema["$ref"].rpartition("/")[2]], definitions, path)
    for option in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from shape(option, definitions, path)
    if "type" in schema:
        yield f"{path}: {schema['type']}" + (f" {schema['format']}" if "format" in schema else "")
    if "default" in schema and not isinstance(schema["default"], dict):
        yield f"{path} = {schema['default']!r}"
    if schema.get("required"):
        yield f"{path} needs {sorted(schema['required'])}"
    yield from (
        f"{path} may be {value!r}" for value in schema.get("enum", [schema["const"]] if "const" in schema else ())
    )
    inner = {f".{name}": part for name, part in schema.get("properties", {}).items()}
    inner |= {f"[{place}]": part for place, part in enumerate(schema.get("prefixItems", ()))}
    inner |= {"[]": schema.get("items"), ".*": schema.get("additionalProperties")}
    for step, part in inner.items():
        # An amendment's rulebook is the one that index.created pins.
        if isinstance(part, dict) and not path.endswith(".decision.rulebook"):
            yield from shape(part, definitions, path + step)


def routes():
    with TemporaryDirectory() as folder:
        with indexledger.Ledger(f"{folder}/ledger.db", actor="ops") as ledger:
            ledger.create("equal-weight", start="2024-01-02", currency="EUR")
        with Service(f"{folder}/ledger.db", Settings()) as service:
            document = create_app(service, Logins(service.store)).openapi()
    definitions = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route, parameters = f"route {method.upper()} {path}", operation.get("parameters", ())
            yield f"{route} needs {sorted(each['name'] for each in parameters if each['required'])}"
            yield from (f"{route} ?{each['name']}" for each in parameters if each["in"] == "query")
            for media, body in operation.get("requestBody", {}).get("content", {}).items():
                fields = definitions.get(body["schema"].get("$ref", "").rpartition("/")[2], {})
                yield f"{route} {media} needs {sorted(fields.get('required', ()))}"
                yield from (f"{route} {media} {name}" for name in fields.get("properties", ()))


def events():
    for name, model in {
        "header": Header,
        **{f"{t} v{kind.schema_version}": kind for t, kind in TOPICS.items()},
    }.items():
        schema = model.model_json_schema()
        yield from shape(schema, schema.get("$defs", {}), f"event {name} ")
    yield from (f"rows {kind.name} {place} {name}" for kind in KINDS.values() for place, name in enumerate(kind.names))


def surface():
    return {*python_api(), *commands(typer.main.get_command(whole_app())), *routes(), *events()}


def pinned():
    return set(PINNED.read_text().splitlines())


if __name__ == "__main__":
    PINNED.touch()
    PINNED.write_text("".join(f"{fact}\n" for fact in sorted(pinned() | surface())))
