"""`timeway orders`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click
from attrs import asdict

from timeway import api
from timeway.cli import asking, console, inputs
from timeway.cli.console import Exit
from timeway.engine.control import Options
from timeway.reports.text import counted, number, paragraphs, table, title

if TYPE_CHECKING:
    from timeway.engine.line.orders import MoveOrder

_JSON_KEYS = {"source": "from", "target": "to"}


@click.command("orders")
@inputs.files_argument
@console.json_option
@click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each line.  [default: 60]")
def command(files: Sequence[str], as_json: bool, time_limit: float) -> int:
    """List every feasible move order of small lines.

    Each comes with the range of cycle times that it allows. `-` reads standard input.
    """
    lines, faults = asking.cycles_of(files)
    Options(time_limit=time_limit)  # a bad limit is no line's fault
    found: list[tuple[str, list[MoveOrder]]] = []
    for line in lines:
        with inputs.blaming(line):
            orders = api.move_orders(line, time_limit=time_limit)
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
