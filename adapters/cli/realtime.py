"""Levels during the trading day."""

import typer

commands = typer.Typer()
