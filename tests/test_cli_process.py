"""What only a real process shows: signals, terminals, pipes and imports."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from cli_support import COMMAND, DIP, endless_line, folder, run  # noqa: F401

from timeway import Progress
from timeway.cli.running import progress_line
from timeway.engine.line.solvers.kernel import is_compiled

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")
PATIENCE = 60  # seconds; only a hang takes this long


@pytest.fixture
def start():
    """Starts a process, and sees that it does not outlive the test."""
    started = []

    def popen(*words, command=COMMAND, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        started.append(subprocess.Popen([*command, *words], **streams))
        return started[-1]

    yield popen
    for process in started:
        process.kill()
        process.wait()


def environment(**changes):
    return {name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "PYTHONUNBUFFERED")} | changes


def read_until(terminal, text):
    seen = b""
    while text not in seen:
        seen += os.read(terminal, 4096)
    return seen


@posix
def test_progress_on_a_terminal_and_ctrl_c_keeps_the_best(start):
    Path("long.hsp").write_text(endless_line() + endless_line("Next"))
    ours, theirs = os.openpty()
    process = start("solve", "long.hsp", "--json", stderr=theirs, env=environment(TERM="xterm"))
    os.close(theirs)
    assert b"Long: best " in read_until(ours, b"Ctrl-C")
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=PATIENCE / 2)
    os.close(ours)
    assert (process.returncode, [result["status"] for result in json.loads(out)["results"]]) == (0, ["feasible"] * 2)
    assert run("verify", "long.hsp", "-", stdin=out).status == 0


@posix
def test_each_result_is_printed_as_it_comes_and_a_pipe_gets_no_progress(start):
    Path("long.hsp").write_text(endless_line())
    process = start("solve", "dip.hsp", "long.hsp", "--time-limit", "600", env=environment())
    read_until(process.stdout.fileno(), b"Idle")
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (0, b"")
    assert b"feasible (not proved best)" in out


@posix
def test_a_second_ctrl_c_aborts(start):
    deaf_solver = """
import signal, sys, timeway.cli, timeway.kinds
timeway.kinds.Kind.solve = lambda *_: [signal.raise_signal(signal.SIGINT) for _ in range(2)]
sys.exit(timeway.cli.main())"""
    process = start("solve", "dip.hsp", command=[sys.executable, "-c", deaf_solver])
    assert process.communicate(timeout=PATIENCE)[1].split() == [b"aborted"]
    assert process.returncode == 130


@posix
@pytest.mark.parametrize(("setting", "styled"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_on_a_terminal(start, setting, styled):
    ours, theirs = os.openpty()
    start("solve", "dip.hsp", stdout=theirs, env=environment(TERM="xterm", **setting))
    os.close(theirs)
    shown = read_until(ours, b"Idle")
    os.close(ours)
    assert (b"\x1b[" in shown) == styled


@pytest.mark.parametrize(("seconds", "shown"), [(0.5, False), (2, True)])
def test_only_a_long_run_shows_progress(capsys, monkeypatch, seconds, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress_line(60) as show:
        show(Progress("[red]Dip", seconds, 60, 54))
    assert ("[red]Dip: best 60, bound 54" in capsys.readouterr().err) == shown


@posix
@pytest.mark.parametrize(("words", "status"), [([], 141), (["--out", "plan.json"], 0)])
def test_a_closed_pipe_is_quiet(start, words, status):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve", "dip.hsp", "dip.hsp", *words, stdout=writer, env=environment())
    os.close(writer)
    assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == (b"", status)
    assert Path("plan.json").exists() == bool(words)


@pytest.mark.parametrize(("words", "spelling"), [([], rb"\xc4\u9540"), (["--json"], rb"\u00c4\u9540")])
def test_a_terminal_that_lacks_a_script(start, words, spelling):
    process = start("solve", "-", *words, stdin=subprocess.PIPE, env=environment(PYTHONIOENCODING="ascii"))
    out, err = process.communicate(DIP.replace("Bath", "Ä镀").encode(), timeout=PATIENCE)
    assert (process.returncode, err) == (0, b"")
    assert spelling in out


def test_out_never_overwrites_standard_input(start):
    Path("dip.txt").write_text(DIP)
    with open("dip.txt") as source:
        assert start("solve", "-", "--out", "dip.txt", stdin=source).wait(PATIENCE) == 2
    assert Path("dip.txt").read_text() == DIP


@pytest.mark.skipif(not is_compiled(), reason="without the kernel, lines are solved on OR-Tools")
def test_a_small_solve_imports_nothing_heavy(start):
    listing = "import sys, timeway.cli; timeway.cli.main(); print(*sys.modules, file=sys.stderr)"
    process = start("solve", "dip.hsp", "--out", "plan.json", command=[sys.executable, "-c", listing])
    imported = set(process.communicate(timeout=PATIENCE)[1].decode().split())
    assert "timeway.cli.solve" in imported
    assert not imported & {"ortools", "numpy", "rich", "cattrs", "constraint", "timeway.cli.verify"}


@pytest.mark.parametrize("words", [("solve", "dip.hsp"), ("fmt", "-")])
def test_a_closed_pipe_on_windows_is_quiet(monkeypatch, words):
    def invalid(*_, **__):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("click.echo", invalid)
    assert run(*words, stdin=DIP).status == 141


@posix
@pytest.mark.parametrize("moment", ["os.fsync", "os.replace", "openpyxl.Workbook.save"])
def test_sigterm_leaves_no_temporary_file(start, moment):
    script = f"""
import os, signal, sys, openpyxl, timeway.cli
{moment} = lambda *_: signal.raise_signal(signal.SIGTERM)
sys.exit(timeway.cli.main())"""
    words = ("solve", "dip.hsp", "--out", "plan.xlsx")
    process = start(*words, command=[sys.executable, "-c", script], env=environment(TMPDIR=os.getcwd()))
    assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == (b"", -signal.SIGTERM)
    assert os.listdir() == ["dip.hsp"]


@posix
def test_sigterm_ends_a_search(start):
    Path("long.hsp").write_text(endless_line())
    process = start("solve", "dip.hsp", "long.hsp", "--time-limit", "600", env=environment())
    read_until(process.stdout.fileno(), b"Idle")
    process.terminate()
    assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == (b"", -signal.SIGTERM)


@posix
def test_sigterm_ends_the_language_server(start):
    pytest.importorskip("pygls")
    process = start("lsp", stdin=subprocess.PIPE)
    asked = b'{"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}'
    os.write(process.stdin.fileno(), b"Content-Length: %d\r\n\r\n%s" % (len(asked), asked))
    read_until(process.stdout.fileno(), b"capabilities")
    process.terminate()
    assert process.wait(PATIENCE) == -signal.SIGTERM


@pytest.mark.parametrize(
    ("module", "way"),
    [("click", "stop()"), ("lark", "stop()"), ("attrs", "Finalised()"), ("lark", "type('A', (), {'a': Named()})")],
)
def test_ctrl_c_during_imports_prints_no_traceback(start, module, way):
    script = f"""
import signal, sys
def stop(*_): signal.raise_signal(signal.SIGINT)
class Finalised: __del__ = stop
class Named: __set_name__ = stop
class Finder:
    def find_spec(name, *_):
        if name == "{module}": {way}
sys.meta_path.insert(0, Finder)
from timeway.cli import main
sys.exit(main())"""
    process = start("solve", "dip.hsp", command=[sys.executable, "-c", script])
    assert (process.communicate(timeout=PATIENCE)[1].split(), process.returncode) == ([b"aborted"], 130)
