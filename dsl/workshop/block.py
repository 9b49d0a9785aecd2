"""A whole workshop, checked as it is built."""

from collections.abc import Iterable, Mapping
from typing import ClassVar, Literal

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, in_source_order
from timeway.dsl.fields import each, in_range, is_a, is_name, one_of, optional, plain, sequence, text
from timeway.dsl.workshop.checks import checked
from timeway.dsl.workshop.floor import Floor, Proximity, Rating
from timeway.dsl.workshop.parts import (
    ALTERNATIVES,
    Cells,
    Flow,
    FlowRow,
    Machine,
    Part,
    Site,
    Transport,
    amount,
    reference,
    source_span,
)
from timeway.dsl.workshop.store import Store

Question = Literal["sites", "floor", "cells", "store"]


def _to_machines(machines: Iterable[Machine | str]) -> tuple[Machine, ...]:
    return tuple(machine if isinstance(machine, Machine) else Machine(machine) for machine in sequence(machines))


def _to_rows(rows: Iterable[FlowRow] | Mapping[str, Iterable[float]]) -> tuple[FlowRow, ...]:
    return tuple(FlowRow(*row) for row in rows.items()) if isinstance(rows, Mapping) else sequence(rows)


def _to_sites(sites: Iterable[Site] | Mapping[str, Iterable[float]]) -> tuple[Site, ...]:
    return tuple(Site(*site) for site in sites.items()) if isinstance(sites, Mapping) else sequence(sites)


@frozen
class Workshop:
    """Machines, their flows, and one question about them. Building one raises InputError unless it is sound."""

    kind: ClassVar[str] = "workshop"

    name: str = field(converter=text, validator=is_name)
    machines: tuple[Machine, ...] = field(default=(), converter=_to_machines)
    # The table, the single flows and the parts' routes add up.
    flows: tuple[FlowRow, ...] = field(default=(), kw_only=True, converter=_to_rows, validator=each(is_a(FlowRow)))
    flows_by: str | None = reference()
    single_flows: tuple[Flow, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Flow)))
    parts: tuple[Part, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Part)))
    transports: tuple[Transport, ...] = field(
        default=(), kw_only=True, converter=sequence, validator=each(is_a(Transport))
    )
    distance: str = field(default="city-block", kw_only=True, validator=one_of("city-block", "straight"))
    sites: tuple[Site, ...] = field(default=(), kw_only=True, converter=_to_sites, validator=each(is_a(Site)))
    floor: Floor | None = field(default=None, kw_only=True, validator=optional(is_a(Floor)))
    ratings: tuple[Rating, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Rating)))
    proximities: tuple[Proximity, ...] = field(
        default=(), kw_only=True, converter=sequence, validator=each(is_a(Proximity))
    )
    cells: Cells | None = field(default=None, kw_only=True, validator=optional(is_a(Cells)))
    store: Store | None = field(default=None, kw_only=True, validator=optional(is_a(Store)))
    moving_cost: float = amount(0)  # of a machine that has none of its own
    alternatives: int = field(default=0, kw_only=True, converter=plain, validator=in_range(0, ALTERNATIVES, whole=True))
    span: Span | None = source_span()
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False, kw_only=True)
    warnings: tuple[Fault, ...] = field(default=(), init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        faults = in_source_order(checked(self))
        if any(fault.severity == "error" for fault in faults):
            raise InputError(faults[: limits.FAULTS])
        object.__setattr__(self, "warnings", tuple(faults))

    @property
    def question(self) -> Question:
        """What is asked. Cells on a floor count as "floor"."""
        return "store" if self.store else "floor" if self.floor else "cells" if self.cells else "sites"

    def cost_of_moving(self, machine: Machine) -> float:
        return self.moving_cost if machine.moving_cost is None else machine.moving_cost
