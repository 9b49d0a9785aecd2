"""A line's result. Times are in seconds and positions in metres."""

from attrs import field, frozen

from timeway.engine.result import Result

Path = tuple[tuple[float, float], ...]
AVOIDABLE = "the overstay may be avoidable: the search ended before it was proved least"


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


@frozen
class Completion:
    """When a job's last carrier is lowered at the end of its route, and how long after its due time that is."""

    job: str
    end: float
    late: float = 0


@frozen
class Overstay:
    """By how long a carrier that was already on the line stays past the maximum of a step."""

    carrier: str
    step: int
    place: str
    seconds: float


@frozen
class RunTimes:
    """A run's cycle time, when its first and last carriers enter, and when its last one is out."""

    cycle: float
    first_entry: float
    last_entry: float
    end: float


@frozen
class Use:
    """One unit of a resource, held by a carrier for a step: for its soak, or for its loading or unloading time."""

    resource: str
    carrier: str
    step: int
    start: float
    end: float


@frozen
class Ride:
    """A shuttle's crossing from one rail to another. `carrier` is None if it is empty."""

    shuttle: str
    carrier: str | None
    source: str = field(metadata={"json": "from"})
    target: str = field(metadata={"json": "to"})
    start: float
    end: float


@frozen(kw_only=True)
class LineResult(Result):
    """`moves` and `paths` cover `repeats_after` cycles of `objective` seconds each, or a batch to its last move."""

    kind: str = "line"
    resolution: float | None = None
    repeats_after: int = 1
    moves: tuple[Move, ...] = ()
    paths: dict[str, Path] = field(factory=dict, hash=False)
    # For each group and each place with several slots: the most carriers it ever holds.
    slots_needed: dict[str, int] = field(factory=dict, hash=False)
    uses: tuple[Use, ...] = ()
    rides: tuple[Ride, ...] = ()
    # Where it was solved under a restriction: no schedule under that restriction is shorter.
    restricted_bound: float | None = None
    # The rest is for batches. Where `lateness` is the aim, `status` speaks of it, and there is no `bound`.
    completions: tuple[Completion, ...] = ()
    overstays: tuple[Overstay, ...] = ()
    runs: tuple[RunTimes, ...] = ()
    lateness: float | None = None
    replanned_at: float | None = None  # moves begun before then are history
    # For each carrier that is in its loading station at `replanned_at`: when its loading began.
    loading: dict[str, float] = field(factory=dict, hash=False)
