"""A command, and how it is made from the options that its operation declares."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from inspect import Parameter
from typing import Any

from ..api.options import Declared, options_of, with_signature
from .options import (
    TABLE,
    Format,
    LedgerAt,
    OutputFormat,
    UnrecordedActor,
    argument_from,
    parameter_for,
    parameter_name,
)
from .output import opened, show


@dataclass(frozen=True)
class Invocation:
    """What the user typed."""

    method: str
    # The operation's arguments, as its method takes them.
    keywords: dict[str, Any]
    ledger: str | None
    format: OutputFormat

    def result(self, **changed: Any) -> Any:
        """Open the ledger, and call the operation."""
        with opened(self.ledger) as operations:
            return getattr(operations, self.method)(**(self.keywords | changed))


def call_and_show(invocation: Invocation) -> None:
    show(invocation.result(), invocation.format)


@dataclass(frozen=True)
class Command:
    """The command of an operation. The first paragraph of its help stands in the list of commands."""

    name: str
    help: str
    # It takes the `Invocation`. Any further parameters are options that only the command has.
    run: Callable[..., None] = call_and_show
    # The method of `Operations`, where it is not named as the command is.
    method: str | None = None
    needs_ledger: bool = True
    # Whether it takes --actor, as every command that writes does, although it records no event.
    ignores_actor: bool = False
    # The keywords of the options that the command treats otherwise than the method does.
    without: Collection[str] = ()
    required: Collection[str] = ()
    optional: Collection[str] = ()
    as_flags: Collection[str] = ()

    def function(self) -> Callable[..., None]:
        """Return the function that typer calls, with the signature from which it makes the flags."""
        from ..api.operations import Operations  # noqa: PLC0415 - the list of commands must not load the ledger

        method = self.method or self.name.replace("-", "_").replace(" ", "_")
        declared = options_of(getattr(Operations, method))
        options = [self._adapted(option) for option in declared if option.keyword not in self.without]
        own_parameters = list(inspect.signature(self.run).parameters.values())[1:]

        def function(**typed: Any) -> None:
            keywords = {option.keyword: argument_from(option, typed[parameter_name(option)]) for option in options}
            invocation = Invocation(method, keywords, typed.get("ledger"), typed["format"])
            self.run(invocation, **{parameter.name: typed[parameter.name] for parameter in own_parameters})

        return with_signature(function, self._parameters(options, own_parameters))

    def _adapted(self, option: Declared) -> Declared:
        if option.keyword in self.required:
            option = replace(option, is_required=True)
        if option.keyword in self.optional:
            option = replace(option, is_required=False)
        if option.keyword in self.as_flags:
            option = replace(option, is_positional=False)
        return option

    def _parameters(self, options: list[Declared], own_parameters: list[Parameter]) -> list[Parameter]:
        """The help lists the flags in this order, which ends with those that many commands share."""
        actors = [option for option in options if option.keyword == "actor" and not option.about.over_http]
        parameters = [parameter_for(option) for option in options if option not in actors]
        parameters += own_parameters
        parameters += [parameter_for(option) for option in actors]
        if self.ignores_actor:
            parameters.append(Parameter("actor", Parameter.KEYWORD_ONLY, default=None, annotation=UnrecordedActor))
        if self.needs_ledger:
            parameters.append(Parameter("ledger", Parameter.KEYWORD_ONLY, default=None, annotation=LedgerAt))
        parameters.append(Parameter("format", Parameter.KEYWORD_ONLY, default=TABLE, annotation=Format))
        return parameters


@dataclass(frozen=True)
class Standalone:
    """A command that is no operation, and so declares its options itself."""

    name: str
    help: str
    run: Callable[..., None]

    def function(self) -> Callable[..., None]:
        return self.run


@dataclass(frozen=True)
class Group:
    """Commands whose names begin with one word, such as `token create` and `token list`."""

    name: str
    help: str
    commands: list[Command]
