"""Lines that go with other problems."""

from . import Code

MORE_PROBLEMS = Code("more-problems", "More problems were found than are listed.")
ADVICE = Code("advice", "This line adds a remedy or some background to the problems beside it.")
NOTE = Code("note", "A warning or a recorded text that has no code of its own.")
