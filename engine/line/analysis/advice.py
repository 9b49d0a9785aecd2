"""What holds a plant back. There is time to solve only a few changes, so the loads and the chain choose them."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from attrs import define, evolve, field

from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.analysis.additions import more_baths, more_hoists
from timeway.engine.line.analysis.changes import A_LITTLE, Candidate, Change, candidates_of, reaching
from timeway.engine.line.analysis.trials import Trial, best_schedule, bound_of
from timeway.engine.line.problem.bounds import Load, loads
from timeway.engine.line.problem.timing import Timing
from timeway.engine.line.problem.traffic import with_any_baths
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.chain import Bottleneck, Chain, bottleneck_of
from timeway.engine.line.schedule.schedule import Schedule

_SCREENED = 16  # changes whose bounds are compared before any is solved
_SOLVED = 6  # changes that share the first round; more follow if these end early
_FINALISTS = 3
_HOISTS_FULL = 0.75  # their bound leaves out giving way and most waits, so hoists are full at about this load
_TIGHT = 0.97  # a bound this near the cycle time explains it
_CLEAR = 0.02  # a smaller share of the cycle may be the luck of the search
_UNITS = ("hoist", "bath", "closed", "slots", "count", "carriers")
_HOIST_LOADS = ("hoist", "hoists", "rail")


@define(eq=False)
class _Lead:
    """A change, the `load` that it relieves, and what is known of the changed line."""

    candidate: Candidate
    load: Load | None
    promise: float
    bound: float | None = None
    trial: Trial | None = None

    @property
    def reached(self) -> float | None:
        return self.trial.result.objective if self.trial else None


class Advice(NamedTuple):
    """`result` is the line's own schedule, which may have improved on the way."""

    result: LineResult
    chain: Chain | None
    bottleneck: Bottleneck | None
    changes: tuple[Change, ...]


def advice_on(line: Line, result: LineResult, budget: Budget, target: float | None = None) -> Advice:
    """With a `target`, a change is solved only if its bound allows that cycle time."""
    study = _Study(line, result, target)
    study.first_round(budget.quiet(0.65))
    study.second_round(budget.quiet(0.55))
    study.catch_up(budget)
    schedule = Schedule(line, study.result)
    leads = sorted(study.leads, key=lambda lead: -study.outcome(lead).gain)
    changes = [study.outcome(lead) for lead in leads]
    if study.result is not result:
        on_chain = {lead.candidate.change.action for lead in _leads(line, study.result) if lead.candidate.promise}
        changes = [evolve(change, on_chain=change.action in on_chain) for change in changes]
    return Advice(study.result, schedule.chain, study.bottleneck(schedule, leads), tuple(changes))


@define
class _Study:
    line: Line
    result: LineResult
    target: float | None
    leads: list[_Lead] = field(init=False)

    def __attrs_post_init__(self) -> None:
        self.leads = sorted(_leads(self.line, self.result), key=lambda lead: -lead.promise)

    @property
    def cycle_time(self) -> float:
        assert self.result.objective is not None
        return self.result.objective

    @property
    def gainers(self) -> list[_Lead]:
        gaining = (lead for lead in self.leads if lead.reached and lead.reached < self.cycle_time)
        return sorted(gaining, key=lambda lead: lead.reached or 0)

    def first_round(self, budget: Budget) -> None:
        hopeful: list[_Lead] = []
        for lead in self.leads:
            if len(hopeful) < _SCREENED and budget.used < 0.2 and self._is_hopeful(lead, budget):
                hopeful.append(lead)
        hopeful.sort(key=lambda lead: -self._hope(lead))
        solved = 0
        for lead in dict.fromkeys([*hopeful, *self.leads]):
            if (solved < _SOLVED or budget.used < 0.8) and self._is_hopeful(lead, budget):
                share = budget.quiet(self._share(hopeful[solved:_SOLVED]))
                # One more unit pays in another move order, and a search that starts from this one stays near it.
                start = None if lead.candidate.change.kind in _UNITS else self.result
                lead.trial = best_schedule(lead.candidate.edit, share, start)
                solved += 1

    def _hope(self, lead: _Lead) -> float:
        return min(lead.promise, self.cycle_time - (lead.bound or 0))

    def _share(self, waiting: list[_Lead]) -> float:
        """Of the time left, for the first of these. The more hope, the more time."""
        weights = [max(self._hope(lead), _CLEAR * self.cycle_time) for lead in waiting]
        return weights[0] / sum(weights) if weights else 0.5

    def _is_hopeful(self, lead: _Lead, budget: Budget) -> bool:
        if budget.over:
            return False
        if lead.bound is None:
            try:
                bound = bound_of(lead.candidate.edit())
            except InputError:  # there is no room for it, say
                return False
            lead.bound = bound.cycle_time if bound else 0
        return lead.bound <= (self.target or self.cycle_time - self.line.tick) + 1e-9

    def second_round(self, budget: Budget) -> None:
        unsettled = [lead for lead in self.leads if lead.trial and not _is_settled(lead.trial.result)]
        finalists = sorted(unsettled, key=lambda lead: -self.outcome(lead).gain - self._hope(lead))[:_FINALISTS]
        for number, lead in enumerate(finalists):
            # Where the changed line has not yet matched the line's own schedule, that is the better start.
            start = lead.trial.result if lead.trial and (lead.reached or math.inf) <= self.cycle_time else self.result
            again = best_schedule(lead.candidate.edit, budget.quiet(self._share(finalists[number:])), start)
            if again.result.objective and again.result.objective <= (lead.reached or math.inf):
                lead.trial = again

    def catch_up(self, budget: Budget) -> None:
        """A changed line's move order may suit the line as it stands, and then that much of its gain was luck."""
        least = self.result.bound or 0
        starts = [lead.trial.result for lead in self.gainers if lead.trial and (lead.reached or 0) >= least][:3]
        for start in (*starts, None):
            if not _is_settled(self.result):
                found = best_schedule(lambda: self.line, budget.quiet(0.2 if start else 1), start or self.result).result
                if found.objective and (found.objective, not _is_settled(found)) < (self.cycle_time, True):
                    self.result = found

    def outcome(self, lead: _Lead) -> Change:
        change, result = lead.candidate.change, lead.trial.result if lead.trial else None
        if result and result.objective and result.objective < self.cycle_time:
            return reaching(change, result, self.cycle_time)
        if max(lead.bound or 0, (result and result.bound) or 0) >= self.cycle_time:
            return evolve(change, status="no_gain")
        if result is None:
            return change
        return evolve(change, status="unknown", restricted=(result.restricted_bound or 0) >= self.cycle_time)

    def bottleneck(self, schedule: Schedule, leads: list[_Lead]) -> Bottleneck | None:
        """What a clear gain relieves, or else what a tight bound rests on. An unproved order's chain is no evidence."""
        timing, cycle_time = schedule.timing, self.cycle_time
        if required := bottleneck_of(timing, cycle_time, None):
            return required
        relieved = (lead.load for lead in leads if self.outcome(lead).gain >= _CLEAR * cycle_time)
        heaviest = max(_loads(self.line), key=_seconds)
        tight = heaviest if _seconds(heaviest) >= _TIGHT * cycle_time else None
        if load := next(filter(None, relieved), tight):
            return _named(load, cycle_time)
        return bottleneck_of(timing, cycle_time, schedule.chain) if _is_settled(self.result) else None


def _is_settled(result: LineResult) -> bool:
    return result.objective is not None and result.objective in (result.bound, result.restricted_bound)


def _named(load: Load, cycle_time: float) -> Bottleneck:
    subject = f"hoist {load.subject}" if load.kind == "hoist" else load.subject
    busy = f"{subject}: busy for at least {int(100 * _seconds(load) / cycle_time)}% of a {cycle_time:.10g} s cycle"
    if load.kind in _HOIST_LOADS:
        return Bottleneck("hoist", load.names[0], busy)
    if load.kind == "carriers":
        return Bottleneck("carriers", None, busy)
    return Bottleneck("resource" if load.kind == "resource" else "tank", load.names[0], busy)


def _seconds(load: Load) -> float:
    return load.seconds / load.units


def _loads(line: Line) -> list[Load]:
    """A rail's load is put under the names of its hoists."""
    assert line.cycle is not None
    carriers = Counter(line.cycle.carriers)
    found = loads(with_any_baths(Timing(line), {recipe: carriers[recipe.name] for recipe in line.running}))
    return [
        load._replace(names=tuple(h.name for h in line.hoists if h.rail in load.names)) if load.kind == "rail" else load
        for load in found
    ]


def _leads(line: Line, result: LineResult) -> Iterator[_Lead]:
    """A change promises the share of a load that it takes off, and far less if that load leaves time to spare."""
    cycle_time, chain, every_load = result.objective or 0, Schedule(line, result).chain, _loads(line)
    links, cycles = (chain.links, chain.cycles) if chain else ((), 1)
    carriers = Counter(line.cycle.carriers if line.cycle else ())

    def heaviest(*names: str | None) -> Load | None:
        return max((load for load in every_load if set(names) & set(load.names or [None])), key=_seconds, default=None)

    def lead(candidate: Candidate, load: Load | None, relief: float | None = None) -> _Lead:
        """With no `relief`, the change adds a unit."""
        promise = candidate.promise / cycles / 4
        if load and load.seconds:
            full = cycle_time * (_HOISTS_FULL if load.kind in _HOIST_LOADS else 1)
            promise += cycle_time * (relief or 1 / (load.units + 1)) * min(1, _seconds(load) / full) ** 6
        return _Lead(candidate, load, promise)

    additions = [*more_hoists(line), *more_baths(line)]
    for action, kind, names, edit in additions:
        own = [link for link in links if (link.hoist if kind == "hoist" else link.place) in names]
        seconds = sum(max(0, link.seconds) for link in own) / 2
        yield lead(Candidate(Change(action, kind, None, None, seconds > 0), edit, seconds), heaviest(*names))
    # One more bath is offered once: by opening a closed one, else by building one, else as a slot.
    spares = {g.name: spare for g in line.groups if (spare := _nearest_closed(line, g.name))}
    offered = {*spares, *(each.names[0] for each in additions if each.kind == "bath")}
    for candidate in candidates_of(line, links):
        if (statement := candidate.change.statement) is None:
            yield lead(candidate, heaviest(*(hoist.name for hoist in line.hoists)), A_LITTLE / 2)
            continue
        match statement.kind:
            case "closed":
                if groups := [name for name, spare in spares.items() if spare == statement.place]:
                    yield lead(candidate, heaviest(*groups))
            case "slots" | "count" | "carriers":
                if statement.place not in offered:
                    yield lead(candidate, heaviest(statement.resource or statement.place))
            case "minimum" | "ride" | "return":
                steps = (r.steps[statement.step or 0] for r in line.recipes if r.name == statement.recipe)
                load = heaviest(statement.place, *(name for step in steps for name in step.uses))
                saved = A_LITTLE * (statement.value or 0) * carriers.get(statement.recipe or "", carriers.total())
                yield lead(candidate, load, saved / max(saved, load.seconds if load else 0))
            case "every_minimum":
                yield _Lead(candidate, None, cycle_time * ((statement.value or 0) > cycle_time - line.tick))
            case _:
                yield lead(candidate, None)


def _nearest_closed(line: Line, group: str) -> str | None:
    spots = [bath.at or 0 for bath in line.baths(group)]
    closed = [bath for bath in line.members(group) if bath.closed]
    nearest = min(closed, key=lambda bath: sum(abs((bath.at or 0) - at) for at in spots), default=None)
    return nearest.name if nearest else None
