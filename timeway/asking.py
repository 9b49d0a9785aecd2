"""What every public question about a line starts with."""

import threading

from timeway.engine.control import Options
from timeway.kinds import kind_of


def options_for(
    line: object, *, time_limit: float, solver: str, workers: int | None, seed: int, cancel: threading.Event | None
) -> Options:
    """Raises TypeError unless `line` is one Line, and InputError if an option is out of range."""
    kind_of(line)
    if (kind := getattr(line, "kind", None)) != "line":
        raise TypeError(f"only a line can be analysed, not a {kind}")
    return Options(time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
