"""A line's result. Times are in seconds and positions in metres."""

from attrs import field, frozen

from timeway.engine.result import Result

Path = tuple[tuple[float, float], ...]


@frozen
class Move:
    """One carrier's way out of step `step`, from the start of lifting to the end of lowering."""

    carrier: str
    recipe: str
    step: int
    source: str = field(metadata={"json": "from"})
    target: str = field(metadata={"json": "to"})
    hoist: str
    start: float
    end: float


@frozen(kw_only=True)
class LineResult(Result):
    """`moves` and `paths` cover `repeats_after` cycles of `objective` seconds each."""

    kind: str = "line"
    resolution: float | None = None
    repeats_after: int = 1
    moves: tuple[Move, ...] = ()
    paths: dict[str, Path] = field(factory=dict, hash=False)
    # For each group and each place with several slots: the most carriers it ever holds.
    slots_needed: dict[str, int] = field(factory=dict, hash=False)
