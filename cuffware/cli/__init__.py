"""Options in, text out. The only package that knows typer or rich."""

from cuffware.cli.program import app, main, run

__all__ = ["app", "main", "run"]
