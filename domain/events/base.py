"""What every event has, and the registry of topics."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, ClassVar

from ..model import Frozen

Payload = dict[str, Any]
Span = tuple[date | None, date | None]
TOPICS: dict[str, type["Event"]] = {}


class Event(Frozen):
    # Pinned, so that moving or renaming a class cannot orphan what is stored.
    topic: ClassVar[str]
    schema_version: ClassVar[int] = 1
    # From each older schema version to the next. They run on reading; stored bytes never change.
    upcasts: ClassVar[Mapping[int, Callable[[Payload], Payload]]] = {}

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "topic" in vars(cls):
            TOPICS[cls.topic] = cls

    def subject(self) -> str:
        """What tells events of one topic apart in a search: an input kind, an exchange, a reference."""
        return ""

    def span(self) -> Span:
        """The first and last day that the event is about."""
        return None, None
