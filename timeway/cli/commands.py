"""The commands. Each is `command` or `NAME_command` in its module, which is imported only when it is run."""

import atexit
import contextlib
import gc
import importlib
import sys
from collections.abc import Callable, Sequence

import click

from timeway import __version__
from timeway.cli import console
from timeway.cli.console import Exit
from timeway.dsl.faults import Fault, InputError, did_you_mean, printable

# Each with its module, in the order of the help.
COMMANDS = {
    "example": "editing",
    "import": "importing",
    "solve": "solve",
    "check": "editing",
    "verify": "verify",
    "retime": "retime",
    "replan": "replan",
    "dispatch": "dispatch",
    "changeover": "changeover",
    **dict.fromkeys(("explain", "safety", "robust", "mix", "size", "orders"), "analyses"),
    "sweep": "sweep",
    **dict.fromkeys(("rules", "simulate"), "comparisons"),
    **dict.fromkeys(("schema", "fmt", "lsp"), "editing"),
}


def command_named(name: str) -> click.Command:
    module = importlib.import_module(f"{__package__}.{COMMANDS[name]}")
    command: click.Command = getattr(module, f"{name}_command", None) or module.command
    return command


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return command_named(cmd_name)
        if not ctx.resilient_parsing:
            hint = did_you_mean(cmd_name, COMMANDS) or f"; the commands are {', '.join(COMMANDS)}"
            ctx.fail(f"unknown command `{cmd_name}`{hint}")
        return None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="%(prog)s %(version)s")
def _timeway() -> None:
    """Hoist scheduling for plating lines, described in .hsp files."""


def run(arguments: Sequence[str] | None, interruption: Callable[[Exception], object]) -> int:
    """Runs one command and gives its exit status. Whatever goes wrong, but for a signal, ends here as a message."""
    console.accept_any_text()
    if arguments is None:
        atexit.register(gc.freeze)  # the process is ours, and a last collection would only delay its end
    try:
        return int(_timeway.main(arguments, "timeway", standalone_mode=False, obj={"owns_process": arguments is None}))
    except click.exceptions.NoArgsIsHelpError as cause:
        console.tell(cause.format_message())
        return Exit.BAD_INPUT
    except click.UsageError as cause:
        faults, status = [Fault("usage", cause.format_message())], Exit.BAD_INPUT
        advice = f"Try `{printable(cause.ctx.command_path) if cause.ctx else 'timeway'} --help`."
    except InputError as cause:
        faults, status, advice = list(cause.faults), Exit.BAD_INPUT, ""
    except Exception as cause:
        if interruption(cause):
            raise
        faults, status, advice = [console.internal_fault(cause)], Exit.INTERNAL, ""
    console.tell_faults(faults)
    if advice:
        console.tell(advice)
    # Read from the raw arguments, since a usage error leaves none parsed.
    if "--json" in (sys.argv[1:] if arguments is None else arguments):
        with contextlib.suppress(InputError):
            console.say_json(faults=console.fault_records(faults))
    return status
