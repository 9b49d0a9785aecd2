"""Doing what a snippet says, in this process and in the working folder. test_docs.py has the rules."""

import io
import json
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import timeway
from timeway.cli import main
from timeway.cli.commands import command_named

LITTLE_WORK = 0.05


def follow(snippets):
    names = {}
    actions = {
        "hsp": solve_blocks,
        "sh": run_script,
        "console": run_session,
        "python": lambda text: run_python(text, names),
        "diff": apply_edit,
        "json": read_json,
        "text": hold_no_command,
    }
    for snippet in snippets:
        try:
            assert snippet.language in actions, f"the fence must name one of {', '.join(actions)}"
            actions[snippet.language](snippet.text)
        except Exception as cause:
            cause.add_note(f"in the snippet at {snippet.where}")
            raise


def solve_blocks(text):
    if named := re.match(r"# (\S+\.hsp)\n", text):
        Path(named[1]).write_text(text, "utf-8")
    for block in timeway.parse(text):
        assert block.warnings == (), block.warnings
        assert timeway.solve(block, work_limit=LITTLE_WORK, workers=1).status != "unknown"


def run_script(text):
    for command in text.replace("\\\n", "").splitlines():
        if command.strip() and not command.startswith("#"):
            run_command(command, {"--workers": 1, "--work-limit": LITTLE_WORK})


def run_session(text):
    before, *commands = re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.M)
    assert not before, "a session starts with `$ `"
    for command, _, shown in (part.partition("\n") for part in commands):
        printed = run_command(command, {"--workers": 1})
        assert fits(shown, printed), f"`{command}` printed\n{printed}"


def fits(shown, printed):
    def lines(text):
        return re.sub(r"^( *Solver .*), [\d.]+ s$", r"\1", text, flags=re.M).rstrip().splitlines()

    pattern = "".join(r"(?:.*\n)*" if line.strip() == "..." else re.escape(line) + "\n" for line in lines(shown))
    return re.fullmatch(pattern, "".join(f"{line}\n" for line in lines(printed))) is not None


def options_of(command):
    return {option for each in command_named(command).params for option in each.opts}


def run_command(command, limits):
    """What a terminal would show."""
    terminal, status = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), 0
    with redirect_stdout(terminal), redirect_stderr(terminal):
        match shlex.split(command, comments=True):
            case ["timeway", *words, "<", source]:
                with open(source, encoding="utf-8") as stream, mock.patch("sys.stdin", stream):
                    status = run_timeway(words, limits)
            case ["timeway", *words, ">", target]:
                with open(target, "w", encoding="utf-8") as stream, redirect_stdout(stream):
                    status = run_timeway(words, limits)
            case ["timeway", *words]:
                status = run_timeway(words, limits)
            case ["cat", path]:
                terminal.write(Path(path).read_text("utf-8-sig"))
            case _:
                raise AssertionError(f"`{command}` is not a command that the tests can run")
    printed = terminal.buffer.getvalue().decode()
    stated = re.search(r"# exit status (\d+)", command)
    assert status == (int(stated[1]) if stated else 0), f"`{command}` gave {status}\n{printed}"
    return printed


def run_timeway(words, limits):
    taken = set() if words[0].startswith("-") else options_of(words[0]) - set(words)
    return main([*words, *(f"{option}={value}" for option, value in limits.items() if option in taken)])


def run_python(text, names):
    with redirect_stdout(io.StringIO()) as out:
        exec(text, names)
    assert out.getvalue().splitlines() == re.findall(r"# prints: (.*)", text), f"it printed\n{out.getvalue()}"


def apply_edit(text):
    heading, *lines = text.splitlines(keepends=True)
    path = Path(heading.removeprefix("--- ").strip())
    old, new = ("\n" + "".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    before = path.read_text("utf-8")
    assert before.count(old) == 1, f"the lines to change must stand once in\n{before}"
    path.write_text(before.replace(old, new), "utf-8")


def read_json(text):
    if "results" in json.loads(text):
        timeway.from_json(text)


def hold_no_command(text):
    assert not re.search(r"^(\$|timeway) ", text, re.M), "a command belongs in a `sh` or `console` fence"
