"""The driver's rules against the optimum, for each grip and window, on given or generated sequences."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from attrs import evolve, field, frozen

from timeway.dsl.conveyor.block import PALLETS, Conveyor
from timeway.dsl.faults import error
from timeway.dsl.fields import each, in_range, is_count, optional, plain, sequence
from timeway.engine.control import Budget
from timeway.engine.conveyor.result import ConveyorResult
from timeway.engine.conveyor.rules import RULES
from timeway.engine.conveyor.solve import solve
from timeway.engine.result import Status

SEQUENCES = 10_000
CHOICES = 50  # of grip, and of window


def _choices(values: Iterable[Any] | None) -> tuple[Any, ...]:
    """One past the limit is enough to refuse, however long a range is."""
    if values is None:
        return ()
    return tuple(map(plain, sequence(values[: CHOICES + 1] if isinstance(values, range) else values)))


@frozen(kw_only=True)
class Study:
    """What to compare. Whatever is left out is as the conveyor has it."""

    grips: tuple[int, ...] = field(default=None, converter=_choices, validator=each(is_count))
    windows: tuple[int, ...] = field(default=None, converter=_choices, validator=each(is_count))
    sequences: int | None = field(default=None, converter=plain, validator=optional(in_range(1, SEQUENCES, whole=True)))
    pallets: int | None = field(default=None, converter=plain, validator=optional(in_range(1, PALLETS, whole=True)))

    def __attrs_post_init__(self) -> None:
        if max(len(self.grips), len(self.windows)) > CHOICES:
            raise error("limit", f"a table may have {CHOICES} grips and {CHOICES} windows at most")
        if self.pallets and not self.sequences:
            raise error("missing", "`pallets` is the length of generated sequences; say how many with `sequences`")


@frozen
class RuleScore:
    """`trips` is a mean. `excess` is its share above the best; `worst_excess` is that of the worst sequence."""

    rule: str
    trips: float
    excess: float
    worst_excess: float
    matches: int  # the sequences on which the rule needs no more trips than the best


@frozen
class Setting:
    """One grip and window. `trips` is the mean of the best plans, and is least if it equals `bound`."""

    grip: int
    window: int
    trips: float
    bound: float
    rules: tuple[RuleScore, ...]


@frozen(kw_only=True)
class Comparison:
    """`optimal` if all that was asked for is here, and proved. `seed` is None for the conveyor's own sequence."""

    name: str
    kind: str = "conveyor"
    status: Status
    sequences: int
    pallets: int
    seed: int | None
    settings: tuple[Setting, ...]
    notes: tuple[str, ...]


class _Trial(NamedTuple):
    best: int
    bound: int
    by_rule: dict[str, int]  # without a rule that was stopped early


def compare(conveyor: Conveyor, study: Study, budget: Budget) -> Comparison:
    """Every setting meets the same sequences. If time runs out, only whole sequences count, or else the first."""
    grips, windows = sorted({*study.grips} or {conveyor.grip}), sorted({*study.windows} or {conveyor.window})
    pairs = list(itertools.product(grips, windows))
    # A limit on waiting that is too short for the widest window is refused before any work.
    evolve(conveyor, window=windows[-1], pallets=conveyor.pallets[:1] * (study.pallets or len(conveyor.pallets)))
    rounds: list[list[_Trial]] = []
    complete = True
    for pallets in _sequences(conveyor, study, budget.options.seed):
        trials = list(_trials(evolve(conveyor, pallets=pallets), pairs, budget))
        complete = len(trials) == len(pairs) and all(trial.best == trial.bound for trial in trials)
        complete = complete and all(len(trial.by_rule) == len(RULES) for trial in trials)
        if complete or not rounds:
            rounds.append(trials)
        if not complete or budget.over:
            break
    complete = complete and len(rounds) == (study.sequences or 1)
    done = f"{len(rounds):,} of {study.sequences or 1:,} sequences and {len(rounds[0]):,} of {len(pairs):,} settings"
    return Comparison(
        name=conveyor.name,
        status="optimal" if complete else "feasible",
        sequences=len(rounds),
        pallets=study.pallets or len(conveyor.pallets),
        seed=budget.options.seed if study.sequences else None,
        settings=tuple(_setting(*pair, trials) for pair, trials in zip(pairs, zip(*rounds))),
        notes=() if complete else (f"the comparison was stopped early; it covers {done}",),
    )


def _sequences(conveyor: Conveyor, study: Study, seed: int) -> Iterable[Sequence[str]]:
    """Each pallet is drawn by itself, with the destinations as frequent as in the conveyor's own sequence."""
    if study.sequences is None:
        return [conveyor.pallets]
    chance, length = random.Random(int(seed)), study.pallets or len(conveyor.pallets)
    return (chance.choices(conveyor.pallets, k=length) for _ in range(study.sequences))


def _trials(conveyor: Conveyor, pairs: list[tuple[int, int]], budget: Budget) -> Iterator[_Trial]:
    for grip, window in pairs:
        variant = evolve(conveyor, grip=grip, window=window)
        best = _solved(variant, "auto", budget)
        followed = {rule: _solved(variant, rule, budget) for rule in RULES}
        by_rule = {rule: len(result.trips) for rule, result in followed.items() if not result.notes}
        yield _Trial(min(len(best.trips), *by_rule.values()), int(best.bound or 0), by_rule)
        if budget.over:
            return


def _solved(conveyor: Conveyor, solver: str, budget: Budget) -> ConveyorResult:
    return solve(conveyor, evolve(budget.options, solver=solver, time_limit=budget.seconds_left))


def _setting(grip: int, window: int, trials: Sequence[_Trial]) -> Setting:
    best, bound = fmean(trial.best for trial in trials), fmean(trial.bound for trial in trials)
    return Setting(grip, window, best, bound, tuple(_score(rule, trials, best) for rule in trials[0].by_rule))


def _score(rule: str, trials: Sequence[_Trial], best: float) -> RuleScore:
    trips = fmean(trial.by_rule[rule] for trial in trials)
    excesses = [(trial.by_rule[rule] - trial.best) / trial.best for trial in trials]
    return RuleScore(rule, trips, (trips - best) / best, max(excesses), excesses.count(0))
