"""Explaining levels, comparing them, and notices."""

import typer

commands = typer.Typer()
