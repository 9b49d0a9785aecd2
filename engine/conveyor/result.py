"""A conveyor's result."""

from collections.abc import Sequence

from attrs import frozen

from timeway.engine.result import Result

Trips = tuple[tuple[int, ...], ...]


@frozen(kw_only=True)
class ConveyorResult(Result):
    """`trips` are in working order, each with its pallets' places in the original sequence, from 0."""

    kind: str = "conveyor"
    trips: Trips = ()
    brackets: str = ""  # the same trips, for reading only


def brackets(pallets: Sequence[str], trips: Trips) -> str:
    """The sequence, front first, with a pair of brackets round each trip: `(A (B B) A) (C)`."""
    words = [name if name.replace("-", "").isalnum() else _quoted(name) for name in pallets]
    for trip in trips:
        words[min(trip)] = "(" + words[min(trip)]
        words[max(trip)] += ")"
    return " ".join(words)


def _quoted(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
