"""`timeway schema`."""

import click

from timeway.cli import console
from timeway.cli.console import Exit
from timeway.stored import SCHEMA


@click.command("schema")
def command() -> int:
    """Print the JSON Schema of results."""
    console.say(SCHEMA.read_text("utf-8"))
    return Exit.OK
