"""What a sweep is to solve, checked before any of it starts."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from attrs import frozen

from timeway import api
from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.fields import plain
from timeway.dsl.line.block import Line
from timeway.dsl.parameters import Value, declared, folded, setting, unknown
from timeway.dsl.reading import Block
from timeway.engine.control import Options
from timeway.kinds import kind_of, settings_of
from timeway.sweeping.cases import Job, Point
from timeway.sweeping.directions import Direction, directions_of
from timeway.sweeping.ranges import CASES, values_of

_VARIED = 12


@frozen(kw_only=True)
class Study:
    """`block` is as the file gives it. In `points`, the last parameter changes fastest."""

    block: Block
    job: Job
    points: Sequence[Point]
    directions: dict[str, Direction]

    @property
    def is_batch(self) -> bool:
        return isinstance(self.block, Line) and self.block.batch is not None

    @property
    def aims_at_lateness(self) -> bool:
        return isinstance(self.block, Line) and self.block.batch is not None and self.block.batch.aim == "lateness"


def planned(
    text: str,
    file: str,
    vary: Mapping[str, str | Iterable[Value]],
    parameters: Mapping[str, Value],
    block: str | None,
    cheaper: Mapping[str, str],
    options: dict[str, Any],
) -> Study:
    """The description must be sound as it stands, so that a slip in it is told once and not for every case."""
    options = {name: plain(value) for name, value in options.items()}
    Options(**options)
    api.parse(text, file=file, parameters=parameters)
    known = declared(text, file)
    if strangers := [unknown(name, known) for name in vary if folded(name) not in known]:
        raise InputError(strangers)
    fixed = {known[folded(name)].name: setting(known[folded(name)], value) for name, value in parameters.items()}
    varied = [(known[folded(name)], values_of(known[folded(name)], wanted)) for name, wanted in vary.items()]
    names = [parameter.name for parameter, _ in varied]
    _check_sizes(names, fixed, math.prod(len(values) for _, values in varied))
    # Set to its own value, a parameter shows which blocks use it.
    blocks = api.parse(text, file=file, parameters=fixed | {parameter.name: parameter.value for parameter, _ in varied})
    index = _chosen(blocks, names, block)
    _check_solver(blocks[index], options["solver"])
    return Study(
        block=blocks[index],
        job=Job(text=text, block=index, parameters=fixed, options=options),
        points=[dict(zip(names, values)) for values in itertools.product(*(values for _, values in varied))],
        directions=directions_of(blocks[index].kind, varied, cheaper),
    )


def _check_sizes(names: Sequence[str], fixed: Mapping[str, str], cases: int) -> None:
    if not names:
        raise error("missing", "a sweep needs a parameter to vary")
    if len(names) > _VARIED:
        raise error("limit", f"a sweep may vary {_VARIED} parameters at most")
    if twice := [name for name in names if name in fixed or names.count(name) > 1]:
        raise error(
            "duplicate", f"parameter {twice[0]} is {'both set and varied' if twice[0] in fixed else 'varied twice'}"
        )
    if cases > CASES:
        raise error("limit", f"the sweep has {cases:,} cases; the limit is {CASES:,}")


def _chosen(blocks: Sequence[Block], varied: Sequence[str], name: str | None) -> int:
    """The block of this name, or else the only one that uses the varied parameters."""
    if name is None:
        found = [index for index, block in enumerate(blocks) if settings_of(block).keys() & set(varied)]
    else:
        exact = [index for index, block in enumerate(blocks) if block.name == name]
        found = exact or [index for index, block in enumerate(blocks) if block.name.casefold() == str(name).casefold()]
    if not found:
        raise error("unknown-name", f"unknown block {name}{did_you_mean(str(name), (block.name for block in blocks))}")
    if len(found) > 1:
        listed = ", ".join(blocks[index].name for index in found[:8])
        raise error("ambiguous-name", f"a sweep studies one block; choose one of {listed} by its name, with --block")
    block = blocks[found[0]]
    if idle := [parameter for parameter in varied if parameter not in settings_of(block)]:
        raise error("unused-parameter", f"parameter {idle[0]} is varied, but {block.kind} {block.name} does not use it")
    return found[0]


def _check_solver(block: Block, solver: str) -> None:
    if solver != "auto" and solver not in (known := kind_of(block).solver_names):
        hint = did_you_mean(solver, known) or f"; for a {block.kind}, choose from {', '.join(known)}"
        raise error("unknown-solver", f"unknown solver {solver}{hint}")
