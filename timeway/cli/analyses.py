"""The commands that analyse lines: `explain`, `safety`, `robust`, `mix`, `size` and `orders`."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import click
from attrs import asdict, evolve

from timeway.analyses import move_orders, refusal
from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.cli.running import EXITS, F, cancel_on_interrupt, check_solver, fail, seconds, with_options
from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, error, warning
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.mixing import mix
from timeway.engine.line.analysis.robust import Robust, Wanted, most_robust
from timeway.engine.line.analysis.safety import Safety, safety, stored_safety
from timeway.engine.line.result import LineResult
from timeway.engine.result import Result
from timeway.output.line.mixing import mix_report
from timeway.output.line.safety import robust_report, safety_report
from timeway.output.text import counted, number, paragraphs, table, title

if TYPE_CHECKING:
    from timeway.engine.line.analysis.orders import MoveOrder

_OPTIONS = (
    inputs.files_argument,
    console.json_option,
    click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each line.  [default: 60]"),
    click.option("--solver", default="auto", metavar="NAME", help="As for `solve`.  [default: auto]"),
    click.option("--workers", type=int, metavar="N", help="Threads to use.  [default: one for each core]"),
    click.option("--seed", type=int, default=0, metavar="N", help="For the solvers' random choices.  [default: 0]"),
)

_JSON_KEYS = {"source": "from", "target": "to"}


class Answer(Protocol):
    """An attrs object; its fields are its JSON."""

    @property
    def status(self) -> str: ...


A = TypeVar("A", bound=Answer)


def options(command: F) -> F:
    """Gives a command `files`, `as_json`, and the keywords that `ask` takes as `asked`."""
    return with_options(command, _OPTIONS)


def cycles_of(files: Sequence[str]) -> tuple[list[Line], list[Fault]]:
    """The lines that run a cycle, and the warnings shown, among them one for each block that is skipped."""
    return _cycles_among(inputs.blocks_of(files))


def _cycles_among(blocks: Sequence[Block]) -> tuple[list[Line], list[Fault]]:
    refusals = [fault for block in blocks if (fault := refusal(block))]
    cycles = [block for block in blocks if isinstance(block, Line) and not block.batch]
    if not cycles:
        raise InputError(refusals[: limits.FAULTS])
    skipped = [warning("skipped", f"{fault.message}, so it is skipped", fault.span) for fault in refusals]
    console.tell_faults(skipped)
    return cycles, inputs.warnings_of(blocks) + skipped


def ask(
    files: Sequence[str],
    as_json: bool,
    asked: Mapping[str, Any],
    answer: Callable[[Line, Options], A],
    report: Callable[[Line, A], str],
    keep: Callable[[list[Fault]], Exit] | None = None,
    blocks: Sequence[Block] = (),
) -> int:
    """Answers for each line, and gives the exit status. A line that fails does not cost the others their answers.

    `keep` is called at the end, to write files; it adds to the faults that it is given.
    `blocks` are those of the files, if they have been read already.
    """
    wanted = Options(**asked)
    lines, faults = _cycles_among(blocks) if blocks else cycles_of(files)
    check_solver(wanted.solver, lines)
    statuses = [Exit.OK]
    answers: list[A] = []
    with cancel_on_interrupt() as cancel:
        for line in lines:
            try:
                with inputs.blaming(line):
                    found = answer(line, evolve(wanted, cancel=cancel))
            except Exception as cause:
                statuses.append(fail(cause, faults))
                continue
            statuses.append(EXITS[found.status])
            if not as_json and not console.say("\n" * bool(answers) + report(line, found)) and not keep:
                return Exit.PIPE_CLOSED
            answers.append(found)
        if keep:
            statuses.append(keep(faults))
        if as_json:
            console.say_results(answers, faults)
    return max(statuses)


@click.command("explain")
@options
def explain_command(files: Sequence[str], as_json: bool, **asked: Any) -> int:
    """Say why a line is impossible, or why it is not faster.

    An impossible line gets the statements that conflict and the smallest changes that mend it. Any other gets its
    critical chain, its bottleneck and the changes that buy most. Ctrl-C shows what is known so far.
    """
    from timeway.engine.line.analysis.explanation import explain
    from timeway.output.line.explanation import explanation_report

    return ask(files, as_json, asked, explain, explanation_report)


@click.command("safety")
@options
@click.option("--cycle-time", metavar="TIME", callback=seconds, help="For a table that does not give it.")
def safety_command(files: Sequence[str], as_json: bool, cycle_time: float | None, **asked: Any) -> int:
    """Show how safe each line's best schedule is, or a stored one.

    Gives each soak's slack, how far each minimum can grow as its bath ages, and the cycle times that the move order
    allows. If the description is followed by a JSON result or by a table, as for `verify`, the figures are of that
    very schedule, and nothing is solved. `-` reads standard input.
    """
    from timeway.cli.verify import is_named_as_table

    stored = [path for path in files if is_named_as_table(path) or outputs.ending(path) == ".json"]
    tables = sum(map(is_named_as_table, stored))
    if cycle_time is not None and not tables:
        raise click.UsageError("--cycle-time is for a table of moves")
    if not stored:
        return ask(files, as_json, asked, lambda line, options: safety(line, Budget(options)), safety_report)
    if stored != list(files[1:]) or len(stored) > (2 if tables == 2 else 1):
        raise click.UsageError("give one description, and then its result, or its table and perhaps the rotation")
    blocks, plans = _plans(files[0], stored, bool(tables), cycle_time)

    def answer(line: Line, options: Options) -> Safety:
        if not isinstance(plan := plans.get(id(line)), LineResult):
            raise error("plan", f"{stored[0]} has no plan for line {line.name}")
        return stored_safety(line, plan, Budget(options))

    return ask(files, as_json, asked, answer, safety_report, blocks=blocks)


def _plans(
    file: str, stored: Sequence[str], is_table: bool, cycle_time: float | None
) -> tuple[Sequence[Block], Mapping[int, Result | None]]:
    """The blocks, and their plans by identity, since two lines may be alike."""
    from timeway.cli.verify import shares_of
    from timeway.retiming import plan_of

    if not is_table:
        blocks, results = inputs.with_results(file, stored[0])
        return blocks, dict(zip(map(id, blocks), inputs.matched(blocks, results)[0]))
    table, shares = shares_of(file, stored, {"cycle_time": cycle_time})
    plans = {id(line): plan_of(line, table, rows, cycle_time) for line, rows in shares if rows and line.cycle}
    return [line for line, _ in shares], plans


@click.command("robust")
@click.option("--cycle-time", type=float, metavar="SECONDS", help="The cycle time to keep.  [default: the best]")
@options
@outputs.option
@outputs.table_option
def robust_command(
    files: Sequence[str], as_json: bool, cycle_time: float | None, out: Sequence[str], **asked: Any
) -> int:
    """Find the schedule that keeps soaks farthest from their limits.

    Its smallest margin, from any soak to either end of its window, is the largest that the cycle time allows.
    `-` reads standard input. Ctrl-C stops the search and prints the best schedule so far.
    """
    Wanted(cycle_time)  # a bad figure is no line's fault
    outputs.check_table(out)
    for path in out:
        outputs.check(path, files)

    solved: list[tuple[Line, Result]] = []

    def answer(line: Line, options: Options) -> Robust:
        # Stands in for a line that fails, so that its stored plan is not dropped.
        solved.append((line, LineResult(name=line.name, kind=line.kind, status="unknown")))
        found = most_robust(line, cycle_time, Budget(options))
        solved[-1] = line, found.result
        return found

    def keep(faults: list[Fault]) -> Exit:
        answered = any(result.solver or result.status != "unknown" for _, result in solved)
        return outputs.each(out if answered else (), faults, lambda path: outputs.write(path, solved, faults))

    return ask(files, as_json, asked, answer, robust_report, keep if out else None)


@click.command("mix")
@click.option("--up-to", type=click.IntRange(1), metavar="N", help="The largest multiple to try.  [default: 4]")
@options
def mix_command(files: Sequence[str], as_json: bool, up_to: int | None, **asked: Any) -> int:
    """Show what mixing gains, and the best multiple of the mix.

    Compares the mix with running each product alone, then tries 1 to N times the mix in one cycle for the least time
    per carrier. `-` reads standard input.
    """
    return ask(files, as_json, asked, lambda line, options: mix(line, up_to, Budget(options)), mix_report)


def _prices(_context: click.Context, _option: click.Parameter, written: Sequence[str]) -> dict[str, float]:
    prices: dict[str, float] = {}
    for each in written:
        name, _, price = (part.strip() for part in each.partition("="))
        if name in prices:
            raise click.BadParameter(f"{name} is priced twice")
        try:
            prices[name] = float(price)
        except ValueError:
            raise click.BadParameter(f"`{each[:40]}` is not a name and a number, such as hoist=40000") from None
    return prices


@click.command("size")
@click.option("--throughput", type=float, metavar="N", help="Carriers an hour: find the least designs that make them.")
@click.option("--margin", metavar="TIME", callback=seconds, help="With --throughput: to keep on every soak.")
@click.option(
    "--price",
    "prices",
    multiple=True,
    metavar="NAME=PRICE",
    callback=_prices,
    help="With --throughput: of one `hoist` or `bath`, or one of a rail, group or resource. May be repeated.",
)
@click.option("--cycle-time", type=float, metavar="SECONDS", help="To reach.  [default: the maximum of `every`]")
@click.option(
    "--out", multiple=True, metavar="PATH", help="With --throughput: the customer's sheet (.html, .xlsx); repeatable."
)
@options
def size_command(
    files: Sequence[str],
    as_json: bool,
    throughput: float | None,
    margin: float | None,
    prices: dict[str, float],
    cycle_time: float | None,
    out: Sequence[str],
    **asked: Any,
) -> int:
    """Find the least plant for a throughput, or the fewest hoists.

    With --throughput, gives the designs that cannot spare a hoist, a bath or a resource; what is declared is the most
    that may be used. Without it, gives the fewest hoists that reach a cycle time, adding some if need be. Ctrl-C shows
    what is known so far.
    """
    from timeway.cli.quote_sheet import QuoteSheet
    from timeway.engine.line.analysis.quoting import Demand, least_designs
    from timeway.engine.line.analysis.sizing import Target, fewest_hoists
    from timeway.output.line.designs import designs_report
    from timeway.output.line.explanation import sizing_report

    if throughput is not None:
        if cycle_time is not None:
            raise click.UsageError("give --throughput or --cycle-time, not both")
        demand = Demand(throughput, margin or 0, prices)
        sheet = QuoteSheet(out, files, lambda line, options: least_designs(line, demand, options))
        return ask(files, as_json, asked, sheet.answer, designs_report, sheet.keep if out else None)
    if margin is not None or prices:
        raise click.UsageError("--margin and --price need --throughput")
    if out:
        raise click.UsageError("--out needs --throughput")
    if cycle_time is not None:
        Target(cycle_time)  # a bad one is no line's fault
    return ask(files, as_json, asked, lambda line, options: fewest_hoists(line, cycle_time, options), sizing_report)


@click.command("orders")
@inputs.files_argument
@console.json_option
@click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each line.  [default: 60]")
def orders_command(files: Sequence[str], as_json: bool, time_limit: float) -> int:
    """List every feasible move order of small lines.

    Each comes with the range of cycle times that it allows. `-` reads standard input.
    """
    lines, faults = cycles_of(files)
    Options(time_limit=time_limit)  # a bad limit is no line's fault
    found: list[tuple[str, list[MoveOrder]]] = []
    for line in lines:
        with inputs.blaming(line):
            orders = move_orders(line, time_limit=time_limit)
        if not as_json and not console.say("\n" * bool(found) + _report(line.name, orders)):
            return Exit.PIPE_CLOSED
        found.append((line.name, orders))
    if as_json:
        results = [{"name": name, "kind": "line", "orders": map(_record, orders)} for name, orders in found]
        console.say_results(results, faults)
    return Exit.OK if all(orders for _, orders in found) else Exit.REFUTED


def _record(order: "MoveOrder") -> dict[str, Any]:
    moves = [{_JSON_KEYS.get(key, key): value for key, value in asdict(move).items()} for move in order.moves]
    return asdict(order, recurse=False) | {"moves": moves}


def _report(name: str, orders: Sequence["MoveOrder"]) -> str:
    heading = f"{title('line', name)}: {counted(len(orders), 'feasible move order')}"
    columns = ("Cycle time (s)", ">On the line", "Lifts from [cycles since the carrier entered]")
    rows = ((_range(order), str(order.carriers_on_line), _sequence(order)) for order in orders)
    return paragraphs([heading], table(columns, rows))


def _range(order: "MoveOrder") -> str:
    if order.least == order.most:
        return number(order.least)
    return f"{number(order.least)}..{'' if order.most is None else number(order.most)}"


def _sequence(order: "MoveOrder") -> str:
    """The carrier and the hoist are named only where there are several."""
    carriers = len({move.carrier for move in order.moves}) > 1
    hoists = len({move.hoist for move in order.moves}) > 1
    return ", ".join(
        move.source
        + f" ({move.carrier} {move.recipe})" * carriers
        + f" on {move.hoist}" * hoists
        + f" [{move.lap}]" * bool(move.lap)
        for move in order.moves
    )
