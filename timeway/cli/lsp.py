"""`timeway lsp`."""

import signal
from importlib.util import find_spec

import click

from timeway.cli.console import Exit
from timeway.dsl.faults import error


@click.command("lsp")
# Many editors pass this to every server.
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)
def command() -> int:
    """Serve an editor: faults as you type, completion and more.

    The editor starts this command, and speaks the Language Server Protocol on its standard input and output.
    """
    if find_spec("pygls") is None:
        raise error("missing-package", "the language server needs the package pygls; `pip install pygls` adds it")
    from timeway.lsp.server import server

    if click.get_current_context().obj["owns_process"]:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)  # it writes no files, and unwinding would wait for its input
    server.start_io()
    return Exit.OK
