"""Selection lists and announcements ahead of a review."""

import typer

commands = typer.Typer()
