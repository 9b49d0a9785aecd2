"""The neutral model that every solver reads.

Events are instants x[0], x[1], ... in ticks, each in its carrier's own unwrapped time, with x[0] = 0. T is the
cycle time. Choices are small finite variables, such as a move's hoist, whose domains are bit sets.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import NamedTuple, cast

from attrs import define, field, frozen

ALWAYS = -1
VALUES = 32


class Rule(IntEnum):
    """The kind of statement a constraint comes from; its events tell which step or move."""

    MINIMUM = 0
    MAXIMUM = 1
    MOVE = 2
    HOLD = 3
    HOIST = 4
    CLEARANCE = 5
    SLOT = 6
    CARRIERS = 7
    ORDER = 8
    # Not a rule of the line: it only picks one of several equivalent schedules.
    CANONICAL = 9
    PIN = 10  # a time that the user has set
    RESOURCE = 11
    SHUTTLE = 12
    DOCK = 13  # loading ends before the lift, and unloading starts after the drop


class Edge(NamedTuple):
    """x[v] - x[u] <= w + h*T, provided that `choice` takes one of the `values`."""

    u: int
    v: int
    w: int
    h: int
    rule: Rule
    choice: int = ALWAYS
    values: int = 0


class Disjunction(NamedTuple):
    """For some whole k, its wrap count:

        x[b_first] - x[a_last] >= a_then_b + k*T    and    x[a_first] + (k + 1)*T - x[b_last] >= b_then_a,

    provided that bit VALUES*choice_a + choice_b of `pairs` is set.
    """

    a_first: int
    a_last: int
    b_first: int
    b_last: int
    a_then_b: int
    b_then_a: int
    rule: Rule
    choice_a: int = ALWAYS
    choice_b: int = ALWAYS
    pairs: int = 0


# From a tuple of all the fields. These are three times as quick as the constructors, and a model has very many.
edge_of = cast("Callable[[tuple[int, ...]], Edge]", partial(tuple.__new__, Edge))
disjunction_of = cast("Callable[[tuple[int, ...]], Disjunction]", partial(tuple.__new__, Disjunction))


class Count(NamedTuple):
    """The wrap counts of `plus`, less those of `minus`, come to at most `limit`."""

    plus: tuple[int, ...]
    minus: tuple[int, ...]
    limit: int
    name: str  # of the resource


class Spread(NamedTuple):
    """parts * (x[v] - x[u]) >= T. It picks one rotation of a cycle, so a solver may ignore it."""

    u: int
    v: int
    parts: int


class Hold(NamedTuple):
    """The wait x[end] - x[start] - ticks[value of choice] of a loaded hoist."""

    start: int
    end: int
    choice: int
    ticks: tuple[int, ...]  # as far as the choice's greatest value


class Flow(NamedTuple):
    """One hoist's moves through one-slot tanks. The constraints imply all of this; it only aids the search.

    A leg is (source, target, least duration, longest further hold, least and greatest soak after it), with tanks
    counted from 1, 0 for either end of a route, and None for no limit.
    """

    tanks: int
    legs: list[tuple[int, int, int, int | None, int, int | None]]
    gaps: list[list[int]]  # from the end of one leg to the start of another
    moves: list[int]  # each move's leg
    in_order: bool

    def pair(self, a: int, b: int) -> int:
        """The disjunction of two moves: the hoist's come first in the model, a row for each move."""
        a, b = min(a, b), max(a, b)
        return a * len(self.moves) - a * (a + 1) // 2 + b - a - 1


class Rounds(NamedTuple):
    """The moves of several hoists. The constraints imply all of this; it only aids the search.

    `turns[a][b]` is the least time from the start of one move to the start of another on the same hoist, at least 1,
    or None if no hoist can make both.
    """

    starts: list[int]
    choices: list[int]
    turns: list[list[int | None]]
    rails: list[range]  # the hoists of each


class Whereabouts(NamedTuple):
    """Which moves lie near each other, for choosing neighbourhoods."""

    event: int
    carrier: int
    progress: float  # along its route, from 0 to 1
    position: float  # along the line


@define
class Model:
    least_cycle: int = 1
    most_cycle: int = 1
    step: int = 1  # the cycle time is a multiple of it
    # For each event, the event at which its move starts.
    starts: list[int] = field(factory=list)
    domains: list[int] = field(factory=list)
    choice_events: list[int] = field(factory=list)  # for each choice, the start of the first move that it is about
    edges: list[Edge] = field(factory=list)
    disjunctions: list[Disjunction] = field(factory=list)
    counts: list[Count] = field(factory=list)
    spreads: list[Spread] = field(factory=list)
    holds: list[Hold] = field(factory=list)
    whereabouts: Callable[[], list[Whereabouts]] = list  # worked out on demand: most lines are proved without
    flow: Flow | None = None
    rounds: Callable[[], Rounds | None] = lambda: None  # on demand too
    # Pairs of choices from left to right. In fixed zones, the first's hoist is not to the right of the second's.
    ranks: list[tuple[int, int]] = field(factory=list)
    zoned: bool = False  # whether the ranks are constraints
    monotone: bool = False  # whether a longer cycle is never harder
    longest_gap: int = 0  # in any disjunction


@frozen
class Solution:
    cycle: int
    times: tuple[int, ...]
    choices: tuple[int, ...]

    def holding(self, model: Model) -> int:
        return sum(
            self.times[hold.end]
            - self.times[hold.start]
            - hold.ticks[0 if hold.choice < 0 else self.choices[hold.choice]]
            for hold in model.holds
        )

    def keeps_zones(self, model: Model) -> bool:
        return not model.zoned or all(self.choices[a] <= self.choices[b] for a, b in model.ranks)

    def wrap(self, disjunction: Disjunction) -> int:
        return (self.times[disjunction.b_first] - self.times[disjunction.a_last] - disjunction.a_then_b) // self.cycle


def edge_applies(edge: Edge, choices: tuple[int, ...]) -> bool:
    return edge.choice == ALWAYS or bool(edge.values >> choices[edge.choice] & 1)


def applies(disjunction: Disjunction, choices: tuple[int, ...]) -> bool:
    *_, choice_a, choice_b, pairs = disjunction
    return choice_a == ALWAYS or bool(pairs >> (VALUES * choices[choice_a] + choices[choice_b]) & 1)


def edges_at(disjunction: Disjunction, wrap: int) -> tuple[Edge, Edge]:
    a_first, a_last, b_first, b_last, a_then_b, b_then_a, rule, _, _, _ = disjunction
    return Edge(b_first, a_last, -a_then_b, -wrap, rule), Edge(a_first, b_last, -b_then_a, wrap + 1, rule)


def values_of(domain: int) -> list[int]:
    return [value for value in range(domain.bit_length()) if domain >> value & 1]


def most_needed(model: Model) -> int:
    """If the model has a solution at all, it has one with a cycle time of at most this.

    With the wrap counts fixed, the least cycle time is set by one loop of edges, which enters each event once.
    """
    longest = [0] * len(model.starts)
    for edge in model.edges:
        longest[edge.v] = max(longest[edge.v], -edge.w)
    for disjunction in model.disjunctions:
        for edge in edges_at(disjunction, 0):
            longest[edge.v] = max(longest[edge.v], -edge.w)
    return sum(longest)
