"""The kinds of problem, in one module for each area. A released code keeps its name and its meaning."""

from typing import Self


class Code(str):
    """The stable name of a kind of problem, such as `no-such-index`."""

    meaning: str

    def __new__(cls, name: str, meaning: str) -> Self:
        code = super().__new__(cls, name)
        code.meaning = meaning
        return code

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (str(self), self.meaning)
