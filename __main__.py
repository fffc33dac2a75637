"""`python -m indexledger` is the `indexledger` command."""

from .adapters.cli import start

start()
