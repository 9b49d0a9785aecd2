"""`timeway solve`."""

from collections.abc import Iterable, Sequence
from typing import Any

import click
from attrs import define, evolve, field

from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.cli.running import EXITS, cancel_on_interrupt, check_solver, fail, progress_line, search_options
from timeway.dsl.faults import Fault, error, warning
from timeway.dsl.reading import Block
from timeway.engine.control import Options
from timeway.engine.result import Result
from timeway.kinds import kind_of
from timeway.output.files import check_blocks


@click.command("solve")
@inputs.files_argument
@console.json_option
@search_options
@click.option("--start", type=inputs.FILE, metavar="RESULT.json", help="Begin from stored results, matched by name.")
@click.option(
    "--follow", multiple=True, type=inputs.FILE, metavar="CYCLE.json", help="Hold runs to a stored cycle; repeatable."
)
@outputs.option
@outputs.table_option
def command(
    files: Sequence[str], as_json: bool, start: str | None, follow: Sequence[str], out: Sequence[str], **asked: Any
) -> int:
    """Solve every block in the files.

    `-` reads standard input. Ctrl-C stops the search and prints the best result so far.
    """
    options = Options(**asked)
    outputs.check_table(out)
    for path in out:
        outputs.check(path, [*files, *follow])
    inputs.read_once([*files, *follow, start or ""])
    blocks = inputs.blocks_of(files)
    check_blocks(out, blocks)
    strangers = check_solver(options.solver, blocks)
    run = _Run(inputs.warnings_of(blocks))
    run.warn("other-solver", (f"a {kind} has no solver {options.solver}, so it gets `auto`" for kind in strangers))
    starts = _starts(start, blocks, run)
    followed = _followed(follow, blocks)
    with cancel_on_interrupt() as cancel:
        for block, stored, cycles in zip(blocks, starts, followed):
            solver = "auto" if block.kind in strangers else options.solver
            result = run.solve(block, evolve(options, solver=solver, cancel=cancel, start=stored, cycles=cycles))
            if result and not as_json and not run.show(block, result) and not out:
                return Exit.PIPE_CLOSED
        run.write(out)
        if as_json:
            console.say_results([result for _, result in run.solved], run.faults)
    return run.status


def _starts(path: str | None, blocks: Sequence[Block], run: "_Run") -> list[Result | None]:
    """Each block's stored result, with a warning for a block that has none."""
    if path is None:
        return [None] * len(blocks)
    starts, _ = inputs.matched(blocks, inputs.results_of(path))
    texts = [
        f"{inputs.name_of(path)} has no result for {block.kind} {block.name}, which is solved afresh"
        for block, start in zip(blocks, starts)
        if start is None
    ]
    run.warn("no-start", texts)
    return starts


def _followed(paths: Sequence[str], blocks: Sequence[Block]) -> list[tuple[Result, ...]]:
    """Each block's stored cycles: all of them if it alone has runs, and otherwise those of its name."""
    takers = [block for block in blocks if getattr(getattr(block, "batch", None), "runs", None)]
    found: dict[int, list[Result]] = {id(block): [] for block in blocks}
    for path in paths:
        if not (results := inputs.results_of(path)):
            raise error("stored-cycle", f"{inputs.name_of(path)} holds no result")
        for result in results:
            if not (own := [block for block in takers if len(takers) == 1 or block.name == result.name]):
                message = f"{inputs.name_of(path)} cannot be followed: there is no line {result.name} with runs"
                raise error("stored-cycle", message)
            for block in own:
                found[id(block)].append(result)
    return [tuple(found[id(block)]) for block in blocks]


@define
class _Run:
    """One command's results. A block or a file that fails is reported, and does not cost the others theirs."""

    faults: list[Fault]
    solved: list[tuple[Block, Result]] = field(factory=list)
    answered: int = 0
    status: Exit = Exit.OK

    def warn(self, code: str, texts: Iterable[str]) -> None:
        warnings = [warning(code, text) for text in texts]
        console.tell_faults(warnings)
        self.faults += warnings

    def solve(self, block: Block, options: Options) -> Result | None:
        kind = kind_of(block)
        try:
            with inputs.blaming(block), progress_line(options.time_limit) as progress:
                result = kind.solve(block, evolve(options, progress=progress))
        except Exception as cause:
            known = len(self.faults)
            self.status = max(self.status, fail(cause, self.faults))
            reasons = tuple(fault.message for fault in self.faults[known:])
            # Stands in, so that stored results still match their blocks.
            blank = kind.result_class(name=block.name, kind=block.kind, status="unknown", solver=options.solver)
            self.solved.append((block, evolve(blank, notes=reasons)))
            return None
        self.solved.append((block, result))
        self.answered += 1
        self.status = max(self.status, EXITS[result.status])
        return result

    def show(self, block: Block, result: Result) -> bool:
        return console.say("\n" * (self.answered > 1) + kind_of(block).show(block, result))

    def write(self, paths: Sequence[str]) -> None:
        """With no answer at all, older files are left as they are."""
        if self.answered:
            written = outputs.each(paths, self.faults, lambda path: outputs.write(path, self.solved, self.faults))
            self.status = max(self.status, written)
