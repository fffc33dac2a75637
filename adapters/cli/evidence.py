"""Evidence for a stranger: keys, checkpoints, receipts, records, packs and exports."""

import typer

commands = typer.Typer()
