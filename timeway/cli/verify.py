"""`timeway verify`."""

from collections.abc import Iterator, Sequence

import click
from attrs import field, frozen

from timeway import api
from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.dsl.faults import printable
from timeway.dsl.reading import Block
from timeway.engine.result import Result, Violation
from timeway.kinds import settings_of
from timeway.reports.text import counted, number, settings, title


@frozen
class _Verdict:
    name: str
    kind: str
    replayed: bool
    violations: Sequence[Violation]
    history_until: float | None = None
    parameters: dict[str, str] = field(factory=dict)


@click.command("verify")
@click.argument("file", type=inputs.FILE)
@click.argument("stored", metavar="RESULT.json", type=inputs.FILE)
@inputs.set_option
@console.json_option
def command(file: str, stored: str, as_json: bool) -> int:
    """Replay a stored result against its description.

    The result may have been edited by hand. Either file may be `-`, standard input.
    """
    blocks, results = inputs.with_results(file, stored)
    verdicts = list(_verdicts(blocks, results))
    sound = not any(verdict.violations for verdict in verdicts)
    if as_json:
        console.say_json(valid=sound, results=verdicts)
    else:
        console.say("".join(map(_wording, verdicts)))
    return Exit.OK if sound else Exit.REFUTED


def _verdicts(blocks: Sequence[Block], results: Sequence[Result]) -> Iterator[_Verdict]:
    found, left_over = inputs.matched(blocks, results)
    for block, result in zip(blocks, found):
        if result:
            history = getattr(result, "replanned_at", None)
            replayed, violations = result.objective is not None, api.verify(block, result)
            yield _Verdict(block.name, block.kind, replayed, violations, history, settings_of(block))
        else:
            missing = Violation("missing-result", f"the result file has nothing for {block.kind} {block.name}")
            yield _Verdict(block.name, block.kind, False, [missing])
    for result in left_over:
        extra = Violation("extra-result", f"the description has no {result.kind} {result.name} for this result")
        yield _Verdict(result.name, result.kind, False, [extra])


def _wording(verdict: _Verdict) -> str:
    if verdict.violations:
        finding = click.style(counted(len(verdict.violations), "violation"), fg="red")
    elif verdict.replayed:
        finding = click.style("ok", fg="green")
        if verdict.history_until:
            finding += f" from {number(verdict.history_until)} s, when it was replanned; earlier moves are history"
    else:
        finding = click.style("nothing to replay; the result holds no solution", fg="yellow")
    details = "".join(f"  {printable(violation.message)}\n" for violation in verdict.violations)
    given = f" with {printable(settings(verdict.parameters))}" * bool(verdict.parameters)
    return f"{title(verdict.kind, verdict.name)}{given}: {finding}\n{details}"
