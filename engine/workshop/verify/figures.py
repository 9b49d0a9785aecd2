"""The verifier's own reading of what moves between machines, and of when a stated figure is right."""

import math
from collections import defaultdict
from collections.abc import Iterator

from timeway.dsl.workshop.block import Workshop
from timeway.engine.result import Violation


def misstated(key: str, stated: float | None, true: float, meaning: str, scale: float = 0) -> Iterator[Violation]:
    """A figure left out is no fault. Sums of very many terms may differ in the eleventh digit, of `scale` if larger."""
    if stated is None or agree(stated, true) or math.isclose(stated, true, rel_tol=1e-11, abs_tol=1e-11 * scale):
        return
    message = f"`{key}` is {figure(stated)}, but {meaning} is {figure(true)}"
    yield Violation(key.partition(".")[0].replace("_", "-"), message, amount=stated - true)


def carried(shop: Workshop) -> dict[tuple[str, str, str | None], float]:
    """The amount for each source, target and name of a transport (None where no transport is named)."""
    amounts: dict[tuple[str, str, str | None], float] = defaultdict(int)
    for row in shop.flows:
        for target, amount in zip(shop.machines, row.flows, strict=True):
            if amount:
                amounts[row.name, target.name, shop.flows_by] += amount
    for flow in shop.single_flows:
        amounts[flow.source, flow.target, flow.by] += flow.amount
    for part in shop.parts:
        for step in range(1, len(part.route)):
            if part.route[step - 1] != part.route[step]:
                amounts[part.route[step - 1], part.route[step], part.by] += part.volume / part.load
    return dict(amounts)


def agree(stated: float, true: float) -> bool:
    """Results give decimal figures to six places."""
    return math.isclose(stated, true, rel_tol=1e-11, abs_tol=2e-6)


def figure(value: float) -> str:
    return f"{value:z.6f}".rstrip("0").rstrip(".")
