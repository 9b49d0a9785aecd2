"""A figure that a result states, against the verifier's own."""

import math
from collections.abc import Iterator

from timeway.engine.result import Violation
from timeway.engine.workshop.verify.flows import agree, figure


def misstated(key: str, stated: float | None, true: float, meaning: str, scale: float = 0) -> Iterator[Violation]:
    """A figure left out is no fault. Sums of very many terms may differ in the eleventh digit, of `scale` if larger."""
    if stated is None or agree(stated, true) or math.isclose(stated, true, rel_tol=1e-11, abs_tol=1e-11 * scale):
        return
    message = f"`{key}` is {figure(stated)}, but {meaning} is {figure(true)}"
    yield Violation(key.partition(".")[0].replace("_", "-"), message, amount=stated - true)
