"""The search for the least designs that make so many carriers an hour.

Another bath or unit never hurts, so one verdict settles many designs. Another hoist can be in the way, so a failure
says nothing about any other number of hoists.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import islice, product
from operator import le
from typing import Literal, NamedTuple

from attrs import asdict, define, evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.fields import in_range, is_duration, plain
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options, OutOfBudget
from timeway.engine.line.analysis import designs
from timeway.engine.line.analysis.designs import Counts, Design, Quote, Shortfall, Verdict
from timeway.engine.line.analysis.trials import Trial, any_schedule
from timeway.engine.line.problem import bounds
from timeway.engine.line.problem.problem import ROTATION, SHARED_OUT, CycleProblem, Impossible
from timeway.engine.line.problem.timing import Timing
from timeway.engine.line.problem.traffic import with_any_baths
from timeway.engine.line.result import LineResult
from timeway.engine.line.solvers.registry import choose
from timeway.engine.line.verify import verify
from timeway.engine.result import Status

Size = tuple[int, ...]  # a design: the counts for each rail, then each group, then each resource
Layout = tuple[tuple[str, ...], ...]  # the names that are kept on each rail, then in each group
Kind = Literal["hoists", "baths", "resources"]

_LAYOUTS = 2000  # of one design; with more, it is proved impossible only by a bound or by a larger design
_ROUNDS, _GROWTH = 16, 3
_PROOFS = ("unreachable", "no-room", "overdrawn", "too-wet")
_WEAKEST_FIRST = ("not_found", "restricted", "impossible")


@frozen
class Demand:
    """What is asked for: carriers an hour, seconds of margin on each soak, and prices by name."""

    throughput: float = field(converter=plain, validator=in_range(0.001, 1e6, " carriers an hour"))
    margin: float = field(default=0, converter=plain, validator=is_duration)
    prices: Mapping[str, float] = field(factory=dict)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.prices, Mapping):
            raise TypeError(f"prices must be a dict of names and numbers, not {type(self.prices).__name__}")
        for name, price in self.prices.items():
            if isinstance(price, bool) or not isinstance(plain(price), int | float) or not 0 <= price <= 1e15:
                raise error("range", f"the price of {name} must be a number from 0 to 1e15, not {price}")


class _Failure(NamedTuple):
    verdict: Verdict
    reason: str
    covers: bool = True  # it holds with fewer baths too
    cycle_time: float = 0  # the bound that it rests on, if any


_UNTRIED = _Failure("not_found", "not tried in the time", False)
_SLOW = _Failure("not_found", "not settled in the time", False)


def least_designs(line: Line, demand: Demand, options: Options) -> Quote:
    assert line.cycle is not None
    budget, margin = Budget(options), max(demand.margin, line.margin)
    choose(options.solver)  # an unknown name is refused even if no solve is needed
    prices = _prices(line, demand.prices)
    seconds = min(3600 * len(line.cycle.carriers) / demand.throughput, limits.SECONDS)
    target = round(math.floor(seconds / line.tick + 1e-9) * line.tick or seconds, 9)
    searching = budget.share(1)
    searching.seconds -= min(3, 0.05 * searching.seconds)  # so that the answer, too, is out within the limit
    search = _Search(designs.required(line, target, margin), target, searching)
    search.run()
    found = [search.design(size, prices if demand.prices else None) for size in search.least()]
    found.sort(key=lambda d: (d.price or 0, *(sum(counts.values()) for counts in (d.hoists, d.baths, d.resources))))
    border = [search.shortfall(size) for size in search.border()]
    unsettled = tuple(each for each in border if each.verdict == "not_found")
    proved = all(each.verdict == "impossible" for each in border) and search.is_listed
    status: Status = ("optimal" if proved else "feasible") if found else "infeasible" if proved else "unknown"
    notes = ["the throughput takes the place of the cycle's `every`"] * bool(line.cycle.every)
    if demand.prices and (free := [name for (_, name), price in zip(search.parts, prices) if price is None]):
        notes.append(f"no price is given for {', '.join(free)}, so the prices leave them out")
    notes += ["there were too many designs to go through in the time"] * (not search.is_listed)
    notes += ["the search was interrupted"] * budget.cancelled
    return Quote(
        name=line.name,
        status=status,
        throughput=demand.throughput,
        cycle_time=target,
        margin=margin,
        prices={name: float(price) for name, price in demand.prices.items()},
        declared=designs.declared(line),
        designs=tuple(found),
        ruled_out=tuple(each for each in border if each.verdict != "not_found"),
        unsettled=unsettled,
        seconds=round(budget.elapsed, 6),
        notes=tuple(notes),
    )


def _parts(line: Line) -> list[tuple[Kind, str]]:
    return [(kind, name) for kind, counts in asdict(designs.declared(line)).items() for name in counts]  # type: ignore[misc]


def _prices(line: Line, given: Mapping[str, float]) -> list[float | None]:
    """For one of each part: by its own name, or else as a `hoist` or a `bath`."""
    general = {"hoists": "hoist", "baths": "bath", "resources": ""}
    keys = [(name if line.rails or kind != "hoists" else "hoist", general[kind]) for kind, name in _parts(line)]
    own = [name for name, _ in keys]
    if not line.rails and line.name not in own:
        keys[0] = (line.name, "hoist")
    known = list(dict.fromkeys(["hoist", "bath", *(name for name, _ in keys)]))
    for name in given:
        if name not in known:
            hint = did_you_mean(str(name), known) or f"; prices are for {', '.join(known)}"
            raise error("unknown-name", f"line {line.name} has no rail, group or resource {name} to price{hint}")
    return [given.get(name, given.get(kind)) for name, kind in keys]


def _within(small: Size, large: Size) -> bool:
    return all(map(le, small, large))


def _with(size: Size, part: int, count: int) -> Size:
    return (*size[:part], count, *size[part + 1 :])


def _weakest(failures: list[_Failure]) -> _Failure:
    """What holds of a design, given what holds of each of its layouts."""
    weakest = min(failures, key=lambda each: (_WEAKEST_FIRST.index(each.verdict), each.cycle_time))
    reason = weakest.reason
    if weakest.verdict == "impossible" and len({each.reason for each in failures}) > 1:
        reason = f"each of {len(failures)} choices fails; in one, {reason}"
    return weakest._replace(reason=reason, covers=all(each.covers for each in failures))


def _too_slow(bound: bounds.Bound) -> _Failure:
    reason = f"a cycle takes at least {bound.cycle_time:.10g} s, as {bound.reason}"
    return _Failure("impossible", reason, True, bound.cycle_time)


def _is_thorough(trial: Trial) -> bool:
    """The search goes through every choice among the open baths, unless it had to share them out."""
    return trial.result.restricted_bound is not None and not any(SHARED_OUT in note for note in trial.result.notes)


def _restricted(problem: CycleProblem, trial: Trial) -> _Failure:
    reason = "no one-cycle program" if ROTATION in problem.restrictions else "no schedule"
    if others := [text for text in problem.restrictions if text != ROTATION]:
        reason += f" in which {', and '.join(others)}"
    return _Failure("restricted", reason, _is_thorough(trial) and problem.line.rotation == "fixed")


def _refused(cause: InputError) -> _Failure:
    fault = next(fault for fault in cause.faults if fault.severity == "error")
    proved = fault.code in _PROOFS
    return _Failure("impossible" if proved else "not_found", fault.message.partition(";")[0], proved)


@define
class _Search:
    line: Line
    target: float
    budget: Budget
    parts: list[tuple[Kind, str]] = field(init=False)
    top: Size = field(init=False)
    rails: int = field(init=False)
    is_listed: bool = True  # every number of hoists has been looked at
    reached: dict[Size, tuple[Layout, LineResult]] = field(factory=dict)
    failed: dict[Size, _Failure] = field(factory=dict)  # for good: more time would not help
    _fleets: list[Size] = field(factory=list)
    _closed: dict[tuple[Size, Layout], _Failure] = field(factory=dict)
    _alone: dict[Line, Trial] = field(factory=dict)  # the rails whose own search has ended
    _tries: Counter[object] = field(factory=Counter)
    _loads: dict[Layout, tuple[Timing, list[bounds.Load]] | _Failure] = field(factory=dict)

    def __attrs_post_init__(self) -> None:
        most = asdict(designs.declared(self.line))
        self.parts, self.rails = _parts(self.line), len(most["hoists"])
        self.top = tuple(most[kind][name] for kind, name in self.parts)
        fleets = product(*(range(count, 0, -1) for count in self.top[: self.rails]))
        self._fleets = list(islice(fleets, _LAYOUTS))
        self.is_listed = next(fleets, None) is None

    def run(self) -> None:
        """Each round gives every open design a longer turn, so that a hard one does not hold up the easy ones."""
        turn = min(1.5, self.budget.left / 40)
        with suppress(OutOfBudget):
            for _ in range(_ROUNDS):
                tried: set[Size] = set()
                while size := next((size for size in self._open() if size not in tried), None):
                    tried.add(size)
                    self._settle(size, turn if self.reached or size != self.top else 4 * turn)
                turn *= _GROWTH

    def least(self) -> list[Size]:
        return [size for size in self.reached if not any(_within(o, size) for o in self.reached if o != size)]

    def _smaller(self, size: Size) -> Iterator[tuple[int, Size]]:
        return ((part, _with(size, part, count - 1)) for part, count in enumerate(size) if count > 1)

    def border(self) -> Iterator[Size]:
        """For each number of hoists, the largest designs that contain none that was reached."""
        least = self.least()
        for fleet in self._fleets:
            sizes = [fleet + self.top[self.rails :]]
            for known in (known for known in least if _within(known[: self.rails], fleet)):
                cuts = [(part, count - 1) for part, count in enumerate(known) if part >= self.rails and count > 1]
                split = {_with(size, *cut) for size in sizes if _within(known, size) for cut in cuts}
                split.update(size for size in sizes if not _within(known, size))
                sizes = [size for size in sorted(split) if not any(_within(size, o) for o in split if o != size)]
            for size in sizes:
                yield size
                if size in self.failed and not self.failed[size].covers:
                    sizes += [less for part, less in self._smaller(size) if part >= self.rails and less not in sizes]

    def _open(self) -> Iterator[Size]:
        def is_open(size: Size) -> bool:
            # Where a larger design failed under a restriction, one turn may yet give a full proof.
            known = self._inherited(size)
            return size not in self.failed and not (known and (known.verdict == "impossible" or self._tries[size]))

        yield from filter(is_open, (less for size in reversed(self.least()) for _, less in self._smaller(size)))
        yield from filter(is_open, self.border())

    def _inherited(self, size: Size) -> _Failure | None:
        larger = [
            failure
            for other, failure in self.failed.items()
            if failure.covers and other[: self.rails] == size[: self.rails] and _within(size, other)
        ]
        return max(larger, key=lambda failure: _WEAKEST_FIRST.index(failure.verdict), default=None)

    def _settle(self, size: Size, turn: float) -> None:
        self.budget.check()
        if failure := self._overloaded(size):
            self.failed[size] = failure
            return
        budget = self.budget.quiet(min(1, turn / max(self.budget.left, 1e-9)))
        if math.isinf(self.budget.left):
            budget = evolve(budget, seconds=turn, work=math.inf) if budget.options.work_limit is None else self.budget
        self._tries[size] += 1
        layouts = self._layouts(size)
        waiting = [layout for layout in layouts[:_LAYOUTS] if (size, layout) not in self._closed]
        # The likeliest has every turn; the others take theirs in rotation.
        waiting[1:] = sorted(waiting[1:], key=lambda layout: self._tries[size, layout])
        for layout in waiting:
            if budget.over and layout is not waiting[0]:
                return
            self._tries[size, layout] += 1
            outcome = self._try(size, layout, budget.share(1 if layout is waiting[-1] else 0.6))
            if isinstance(outcome, LineResult):
                self._keep(size, layout, outcome)
                return
            if outcome is not _SLOW:
                self._closed[size, layout] = outcome
        if all((size, layout) in self._closed for layout in layouts):
            self.failed[size] = _weakest([self._closed[size, layout] for layout in layouts])

    def _hoist_choices(self, size: Size) -> list[Layout]:
        rails = zip(designs.rails(self.line).values(), size)
        each = (islice(designs.hoist_choices(own, count), _LAYOUTS + 1) for own, count in rails)
        return list(islice(product(*each), _LAYOUTS + 1))

    def _nearest(self, size: Size) -> tuple[Layout, LineResult] | None:
        def distance(other: Size) -> tuple[bool, int]:
            return other[: self.rails] != size[: self.rails], sum(abs(a - b) for a, b in zip(size, other))

        return self.reached[min(self.reached, key=distance)] if self.reached else None

    def _layouts(self, size: Size) -> list[Layout]:
        """Those like the nearest design that was reached come first."""
        near = self._nearest(size)
        first = {name for names in near[0][self.rails :] for name in names} if near else ()
        groups = zip(self.line.groups, size[self.rails :])
        each = (islice(designs.bath_choices(self.line, g.name, count, first), _LAYOUTS + 1) for g, count in groups)
        choices = product(islice(product(*each), _LAYOUTS + 1), self._hoist_choices(size))
        return [(*hoists, *baths) for baths, hoists in islice(choices, _LAYOUTS + 1)]

    def _named(self, values: tuple[object, ...], kind: Kind) -> dict:  # type: ignore[type-arg]
        return {name: value for (own, name), value in zip(self.parts, values) if own == kind}

    def _built(self, size: Size, layout: Layout) -> Line:
        hoists, baths = self._named(layout, "hoists"), self._named(layout, "baths")
        return designs.built(self.line, hoists, baths, self._named(size, "resources"))

    def _overloaded(self, size: Size) -> _Failure | None:
        """A proof that needs no choice of baths: the loads with all of them open, shared among those that are kept."""
        failures, choices = [], self._hoist_choices(size)
        for hoists in choices:
            if hoists not in self._loads:
                self.budget.check()
                self._loads[hoists] = self._loads_with(hoists)
            if isinstance(known := self._loads[hoists], _Failure):
                failures.append(known)
                continue
            timing, loads = known
            bound = max((self._shared(load, size) for load in loads), key=lambda load: load.ticks(timing)).bound(timing)
            if bound.cycle_time <= self.target + 1e-9:
                return None
            failures.append(_too_slow(bound))
        weakest = _weakest(failures)
        return weakest if weakest.verdict == "impossible" and len(choices) <= _LAYOUTS else None

    def _loads_with(self, hoists: Layout) -> tuple[Timing, list[bounds.Load]] | _Failure:
        baths = (tuple(bath.name for bath in self.line.baths(group.name)) for group in self.line.groups)
        try:
            line = self._built(self.top, (*hoists, *baths))
        except InputError as cause:
            return _refused(cause)
        if line.dead_ends:
            return _Failure("impossible", line.dead_ends[0].partition(";")[0])
        assert line.cycle is not None
        timing, carriers = Timing(line), Counter(line.cycle.carriers)
        return timing, list(bounds.loads(with_any_baths(timing, {r: carriers[r.name] for r in line.running})))

    def _shared(self, load: bounds.Load, size: Size) -> bounds.Load:
        if load.kind == "resource":
            count = self._named(size, "resources")[load.names[0]]
            return load._replace(
                units=count, told=load.told.partition(",")[0] + f", shared among {count}" * (count > 1)
            )
        if load.kind != "group":
            return load
        name, baths = load.names[0], self.line.baths(load.names[0])
        others = {step.place for recipe in self.line.recipes for step in recipe.steps} - {name}
        if any(bath in baths for other in others for bath in self.line.baths(other)):
            return load  # its baths serve other steps too, and may be there for those
        slots = sum(sorted((bath.slots or 0 for bath in baths), reverse=True)[: self._named(size, "baths")[name]])
        return load._replace(units=slots, told=load.told.partition(", over")[0] + f", over {slots} slots" * (slots > 1))

    def _try(self, size: Size, layout: Layout, budget: Budget) -> LineResult | _Failure:
        try:
            line = self._built(size, layout)
            problem = CycleProblem(line)
        except InputError as cause:
            return _refused(cause)
        except Impossible as cause:
            reason = cause.causes[0].partition(";")[0]
            return _Failure("restricted" if cause.restrictions else "impossible", reason, not cause.restrictions)
        if problem.timing.seconds(problem.bound) > self.target + 1e-9:
            return _too_slow(problem.reason)
        near, seed = self._nearest(size), (budget.options.seed + self._tries[size, layout] - 1) % 2**63
        budget = evolve(budget, options=evolve(budget.options, seed=seed))
        if self._tries[size] > 1 and (failure := self._one_rail_fails(problem, budget)):
            return failure
        start = near[1] if near and near[0][: self.rails] == layout[: self.rails] else None
        trial = any_schedule(lambda: line, evolve(budget, options=evolve(budget.options, start=start)))
        if trial.found:
            return evolve(trial.result, notes=tuple(note for note in trial.result.notes if "stored result" not in note))
        if trial.refuted:
            return _Failure("impossible", "a complete search finds no schedule")
        return _restricted(problem, trial) if trial.exhausted else _SLOW

    def _one_rail_fails(self, problem: CycleProblem, budget: Budget) -> _Failure | None:
        """A rail alone is a much smaller search, and the same for many layouts."""
        line = problem.line
        for rail in line.rails if len(line.rails) > 1 and line.rotation == "fixed" else ():
            try:
                part = designs.alone(line, rail.name)
            except InputError:
                continue
            if part is None:
                continue
            trial = self._alone.get(part) or any_schedule(partial(copy, part), budget.share(0.5))
            if trial.found or trial.exhausted:
                self._alone[part] = trial
            if trial.refuted and not problem.restrictions:
                return _Failure("impossible", f"a complete search finds no schedule even for {rail.name} alone")
            if trial.exhausted and problem.restrictions and (trial.refuted or _is_thorough(trial)):
                failure = _restricted(problem, trial)
                return failure._replace(reason=f"{failure.reason}, even for {rail.name} alone", covers=True)
        return None

    def _keep(self, size: Size, layout: Layout, result: LineResult) -> None:
        """Less the baths and units that the schedule does without. The verifier has the last word on that."""

        def holds(size: Size, layout: Layout) -> bool:
            try:
                return not verify(self._built(size, layout), result)
            except InputError:
                return False

        self.reached[size] = layout, result
        steps = {recipe.name: recipe.steps for recipe in self.line.recipes}
        used = {
            (steps[m.recipe][m.step + n].place, at) for m in result.moves for n, at in enumerate((m.source, m.target))
        }
        groups = zip(self.line.groups, layout[self.rails :])
        baths = [tuple(bath for bath in own if (group.name, bath) in used) or own[:1] for group, own in groups]
        leaner = (*layout[: self.rails], *baths)
        if leaner != layout and holds(fewer := (*map(len, leaner), *size[len(leaner) :]), leaner):
            size, layout = fewer, leaner
        for part in range(len(layout), len(size)):
            low = 1
            while low < size[part] and not self.budget.over:
                if holds(fewer := _with(size, part, (low + size[part]) // 2), layout):
                    size = fewer
                else:
                    low = fewer[part] + 1
        self.reached[size] = layout, result

    def _counts(self, size: Size) -> dict[str, dict[str, int]]:
        return asdict(Counts(**{kind: self._named(size, kind) for kind in ("hoists", "baths", "resources")}))

    def shortfall(self, size: Size, part: int | None = None) -> Shortfall:
        known = [self.failed.get(size), self._inherited(size), _SLOW if self._tries[size] else _UNTRIED]
        best = max(filter(None, known), key=lambda failure: _WEAKEST_FIRST.index(failure.verdict))
        kind, name = (None, None) if part is None else self.parts[part]
        return Shortfall(**self._counts(size), verdict=best.verdict, reason=best.reason, fewer=name, kind=kind)

    def design(self, size: Size, prices: list[float | None] | None) -> Design:
        assert self.line.cycle is not None
        layout, result = self.reached[size]
        assert result.objective is not None
        return Design(
            **self._counts(size),
            objective=result.objective,
            throughput=round(3600 * len(self.line.cycle.carriers) / result.objective, 6),
            price=None if prices is None else float(sum(count * (price or 0) for count, price in zip(size, prices))),
            kept_hoists=self._named(layout, "hoists"),
            kept_baths=self._named(layout, "baths"),
            smaller=tuple(self.shortfall(less, part) for part, less in self._smaller(size)),
            result=result,
        )
