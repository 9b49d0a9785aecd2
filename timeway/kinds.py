"""The registry of kinds of block. An entry names its parts as `module:name`, and none is imported until it is used."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, TypeVar, cast

from attrs import evolve, frozen

from timeway.dsl.faults import Filled

if TYPE_CHECKING:
    from timeway.dsl.outline import Statement
    from timeway.dsl.reading import Block
    from timeway.engine.control import Options
    from timeway.engine.result import Result, Violation
    from timeway.pictures import Picture
    from timeway.tables import Tables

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
        if options.start is not None:
            from timeway.starting import no_worse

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
        report="timeway.reports.line:report",
        tables="timeway.tables.line:tables",
        picture="timeway.pictures.line:picture",
    ),
    "conveyor": Kind(
        block="timeway.dsl.conveyor.block:Conveyor",
        sizes="timeway.dsl.conveyor.reader:check_text",
        reader="timeway.dsl.conveyor.reader:read_conveyor",
        writer="timeway.dsl.conveyor.writer:write_conveyor",
        solver="timeway.engine.conveyor.solve:solve",
        solvers="timeway.engine.conveyor.solve:SOLVERS",
        verifier="timeway.engine.conveyor.verify:verify",
        result="timeway.engine.conveyor.result:ConveyorResult",
        report="timeway.reports.conveyor:report",
        tables="timeway.tables.conveyor:tables",
        picture="timeway.pictures.conveyor:picture",
    ),
    "flowrack": Kind(
        block="timeway.dsl.flowrack.block:FlowRack",
        sizes="timeway.dsl.flowrack.reader:check_text",
        reader="timeway.dsl.flowrack.reader:read_flowrack",
        writer="timeway.dsl.flowrack.writer:write_flowrack",
        solver="timeway.engine.flowrack.solve:solve",
        solvers="timeway.engine.flowrack.solve:SOLVERS",
        verifier="timeway.engine.flowrack.verify:verify",
        result="timeway.engine.flowrack.result:FlowRackResult",
        report="timeway.reports.flowrack:report",
        tables="timeway.tables.flowrack:tables",
        picture="timeway.pictures.flowrack:picture",
    ),
    "warehouse": Kind(
        block="timeway.dsl.warehouse.block:Warehouse",
        reader="timeway.dsl.warehouse.reader:read_warehouse",
        writer="timeway.dsl.warehouse.writer:write_warehouse",
        solver="timeway.engine.warehouse.solve:solve",
        solvers="timeway.engine.warehouse.solve:SOLVERS",
        verifier="timeway.engine.warehouse.verify:verify",
        result="timeway.engine.warehouse.result:WarehouseResult",
        report="timeway.reports.warehouse:report",
        tables="timeway.tables.warehouse:tables",
        picture="timeway.pictures.warehouse:picture",
    ),
    "workshop": Kind(
        block="timeway.dsl.workshop.block:Workshop",
        sizes="timeway.dsl.workshop.sizes:check_text",
        reader="timeway.dsl.workshop.reader:read_workshop",
        writer="timeway.dsl.workshop.writer:write_workshop",
        solver="timeway.engine.workshop.solve:solve",
        solvers="timeway.engine.workshop.solve:SOLVERS",
        verifier="timeway.engine.workshop.verify:verify",
        result="timeway.engine.workshop.result:WorkshopResult",
        report="timeway.reports.workshop:report",
        tables="timeway.tables.workshop:tables",
        picture="timeway.pictures.workshop:picture",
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
