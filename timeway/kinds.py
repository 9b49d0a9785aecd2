"""The registry of kinds of block. An entry names its parts as `module:name`, and none is imported until it is used."""

import math
from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import TYPE_CHECKING, TypeVar, cast

from attrs import evolve, frozen

from timeway.dsl.faults import Filled
from timeway.engine.line.result import AVOIDABLE, LineResult
from timeway.engine.result import Result, Violation

if TYPE_CHECKING:
    from timeway.dsl.reading import Block
    from timeway.dsl.syntax.tree import Statement
    from timeway.engine.control import Options
    from timeway.output.drawing import Picture
    from timeway.output.tables import Tables


def no_worse(result: Result, start: Result, verify: Callable[[Result], Sequence[Violation]]) -> Result:
    if start.objective is None or result.status == "infeasible" or start.objective < (result.bound or 0):
        return result
    if not _rank(start) < _rank(result):
        return result
    kept = evolve(
        start,
        name=result.name,
        status="optimal" if _is_proved(start, result) else "feasible",
        bound=result.bound,
        solver=result.solver,
        seconds=result.seconds,
        notes=(*result.notes, "this is the stored schedule, which the search did not better"),
    )
    if isinstance(kept, LineResult):
        kept = evolve(kept, replanned_at=None, loading={})  # a solve has no history, so every move must pass
        kept = evolve(kept, notes=tuple(note for note in kept.notes if kept.overstays or note != AVOIDABLE))
    return result if verify(kept) else kept


def _rank(result: Result) -> tuple[float, ...]:
    """The carriers that overstay, by how long, the lateness where it is the aim, and the objective."""
    if result.objective is None:
        return (math.inf,)
    if not isinstance(result, LineResult):
        return 0, 0, 0, result.objective
    carriers = {stay.carrier for stay in result.overstays}
    return len(carriers), sum(stay.seconds for stay in result.overstays), result.lateness or 0, result.objective


def _is_proved(start: Result, result: Result) -> bool:
    overstaying, _, lateness, objective = _rank(start)
    if isinstance(start, LineResult) and start.lateness is not None:
        return overstaying == lateness == 0 or (result.status == "optimal" and _rank(start)[:3] == _rank(result)[:3])
    return not overstaying and objective == result.bound


R = TypeVar("R", bound="Result")
_UNREPEATABLE = "the time limit came before the work limit, so another run may differ"


@frozen(kw_only=True)
class Kind:
    """The methods below give the signature that each part must have."""

    block: str
    reader: str
    writer: str
    solver: str
    solvers: str
    verifier: str
    result: str
    report: str
    tables: str
    picture: str
    sizes: str | None = None

    @property
    def block_class(self) -> type:
        return cast("type", resolve_name(self.block))

    @property
    def result_class(self) -> "type[Result]":
        return cast("type[Result]", resolve_name(self.result))

    @property
    def solver_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(("auto", *resolve_name(self.solvers))))

    def screen(self, name: str, statement: "Statement") -> None:
        """Refuses a block that a quick count shows to be past a limit."""
        if self.sizes:
            resolve_name(self.sizes)(name, statement)

    def read(self, name: str, statement: "Statement") -> "Block":
        return cast("Block", resolve_name(self.reader)(name, statement))

    def write(self, block: "Block") -> str:
        return cast("str", resolve_name(self.writer)(block))

    def solve(self, block: "Block", options: "Options") -> "Result":
        result = cast("Result", resolve_name(self.solver)(block, options))
        if options.work_limit is not None and result.seconds >= options.time_limit and result.status != "optimal":
            result = evolve(result, notes=(*result.notes, _UNREPEATABLE))
        if options.start is not None and not options.cycles:
            result = no_worse(result, options.start, lambda kept: self.verify(block, kept))
        return with_settings(block, result)

    def verify(self, block: "Block", result: "Result") -> "list[Violation]":
        return list(resolve_name(self.verifier)(block, result))

    def show(self, block: "Block", result: "Result", whole: bool = False) -> str:
        """The result as styled text. Unless it is to be `whole`, a very long table may be cut short."""
        return cast("str", resolve_name(self.report)(block, result, whole))

    def tabulate(self, block: "Block", result: "Result") -> "Tables":
        return cast("Tables", resolve_name(self.tables)(block, result))

    def draw(self, block: "Block", result: "Result") -> "Picture":
        """Only for a result that has a solution."""
        return cast("Picture", resolve_name(self.picture)(block, result))


KINDS = {
    "line": Kind(
        block="timeway.dsl.line.block:Line",
        sizes="timeway.dsl.line.sizes:check_text",
        reader="timeway.dsl.line.reader:read_line",
        writer="timeway.dsl.line.writer:write_line",
        solver="timeway.engine.line.solve:solve",
        solvers="timeway.engine.line.solve:SOLVERS",
        verifier="timeway.engine.line.verify:verify",
        result="timeway.engine.line.result:LineResult",
        report="timeway.output.line.report:report",
        tables="timeway.output.line.tables:tables",
        picture="timeway.output.line.picture:picture",
    ),
    "conveyor": Kind(
        block="timeway.dsl.conveyor.block:Conveyor",
        sizes="timeway.dsl.conveyor.statements:check_text",
        reader="timeway.dsl.conveyor.statements:read_conveyor",
        writer="timeway.dsl.conveyor.statements:write_conveyor",
        solver="timeway.engine.conveyor.solve:solve",
        solvers="timeway.engine.conveyor.solve:SOLVERS",
        verifier="timeway.engine.conveyor.verify:verify",
        result="timeway.engine.conveyor.result:ConveyorResult",
        report="timeway.output.conveyor.report:report",
        tables="timeway.output.conveyor.report:tables",
        picture="timeway.output.conveyor.picture:picture",
    ),
    "flowrack": Kind(
        block="timeway.dsl.flowrack.block:FlowRack",
        sizes="timeway.dsl.flowrack.statements:check_text",
        reader="timeway.dsl.flowrack.statements:read_flowrack",
        writer="timeway.dsl.flowrack.statements:write_flowrack",
        solver="timeway.engine.flowrack.solve:solve",
        solvers="timeway.engine.flowrack.solve:SOLVERS",
        verifier="timeway.engine.flowrack.verify:verify",
        result="timeway.engine.flowrack.result:FlowRackResult",
        report="timeway.output.flowrack.report:report",
        tables="timeway.output.flowrack.report:tables",
        picture="timeway.output.flowrack.picture:picture",
    ),
    "warehouse": Kind(
        block="timeway.dsl.warehouse.block:Warehouse",
        reader="timeway.dsl.warehouse.statements:read_warehouse",
        writer="timeway.dsl.warehouse.statements:write_warehouse",
        solver="timeway.engine.warehouse.solve:solve",
        solvers="timeway.engine.warehouse.solve:SOLVERS",
        verifier="timeway.engine.warehouse.verify:verify",
        result="timeway.engine.warehouse.result:WarehouseResult",
        report="timeway.output.warehouse.report:report",
        tables="timeway.output.warehouse.report:tables",
        picture="timeway.output.warehouse.picture:picture",
    ),
    "workshop": Kind(
        block="timeway.dsl.workshop.block:Workshop",
        sizes="timeway.dsl.workshop.reader:check_text",
        reader="timeway.dsl.workshop.reader:read_workshop",
        writer="timeway.dsl.workshop.writer:write_workshop",
        solver="timeway.engine.workshop.solve:solve",
        solvers="timeway.engine.workshop.solve:SOLVERS",
        verifier="timeway.engine.workshop.verify:verify",
        result="timeway.engine.workshop.result:WorkshopResult",
        report="timeway.output.workshop.report:report",
        tables="timeway.output.workshop.report:tables",
        picture="timeway.output.workshop:picture",
    ),
}


def kind_of(block: object) -> Kind:
    kind = KINDS.get(str(getattr(block, "kind", "")))
    if kind is None or not isinstance(block, kind.block_class):
        hint = "; `load` and `parse` give a list of them" if isinstance(block, list | tuple | str) else ""
        raise TypeError(f"expected one block, such as a Line, not {type(block).__name__}{hint}")
    return kind


def settings_of(block: object) -> dict[str, str]:
    """The parameters that a block uses and that were set from outside its file."""
    source = getattr(getattr(block, "span", None), "source", None)
    return dict(source.settings) if isinstance(source, Filled) else {}


def with_settings(block: "Block", result: R) -> R:
    """The result, with a record of the parameters that were set for its block."""
    settings = settings_of(block)
    return result if settings == result.parameters else evolve(result, parameters=settings)
