"""A `cached_property` with no lock, as Python has from 3.12 on.

That of 3.11 has one lock for all instances. A thread that holds it while it waits for a database connection then
blocks the threads that hold the connections, and a busy server stops for good.
"""

import functools
from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __get__(self, instance, owner=None):
            return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))
