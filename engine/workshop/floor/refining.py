"""The search on a floor with ways or a cost for crossings: annealed layouts are ranked again, mended and improved.

No way is shorter than the city-block distance, so a bound on the plain floor holds here too.
"""

import math
import random
from collections.abc import Iterator, Sequence

from attrs import evolve

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.kernel import WORK_IN_A_SECOND
from timeway.engine.workshop.floor.kernel.clashes import Clashes
from timeway.engine.workshop.floor.kernel.costs import Costs
from timeway.engine.workshop.floor.kernel.draft import Draft
from timeway.engine.workshop.floor.problem import Problem, Spot, Spots
from timeway.engine.workshop.floor.search import FloorSearch, Pool, Slices
from timeway.engine.workshop.floor.traffic import Traffic
from timeway.engine.workshop.turns import take_turns

_RANKED = 20  # layouts taken from each search
_PATIENCE = 10  # rounds without a gain
_MOVES = 60  # in a first round, for each machine
Score = tuple[int, float]  # the ways that are lacking, and the cost


class TrafficPool(Pool):
    """Holds only layouts with every way that they need, at their whole cost."""

    def __init__(self, problem: Problem, traffic: Traffic) -> None:
        super().__init__(problem)
        self.traffic = traffic

    def costs_of(self, spots: Spots) -> dict[str, float]:
        costs, toll = super().costs_of(spots), self.traffic.toll(spots)
        if toll.detours:
            costs["handling"] = costs.get("handling", 0) + toll.detours
        return costs | ({"crossings": toll.crossings} if self.traffic.crossing_cost else {})

    def offer(self, spots: Spots | None) -> bool:
        return spots is not None and not self.traffic.toll(spots).lacking and super().offer(spots)


class Refining:
    """Gives the `search` a new pool."""

    def __init__(self, search: FloorSearch, traffic: Traffic) -> None:
        self.search, self.problem, self.traffic = search, search.problem, traffic
        self.plain, search.pool = search.pool, TrafficPool(search.problem, traffic)
        self.random, self.movable = random.Random(search.seed), self.problem.movable
        self.draft = Draft(self.problem, 0)
        self.clashes, self.costs = Clashes(self.problem, self.draft, 1), Costs(self.problem, self.draft)
        self.starts: dict[Spots, Score] = {}

    def run(self, budget: Budget, given: Sequence[Spots]) -> None:
        search, pool = self.search, self.search.pool
        self._rank([*given, *(found.spots for found in self.plain.found[:_RANKED])], budget, at_least=len(given) + 1)
        if not self.movable:
            search.bound = pool.cost
            return
        if self.traffic.width > self.problem.clearance and not search.proved:
            # With a way's width between all machines, nearly every door is open.
            roomy = FloorSearch(search.name, evolve(self.problem, clearance=self.traffic.width), search.seed)
            roomy.pack(budget)
            roomy.run(budget.quiet(0.25), until=6)
            self._rank([found.spots for found in roomy.pool.found[:_RANKED]], budget, at_least=1)
        if self.starts:
            rounds = self._rounds(budget)
            try:  # one worker, since most of a move is spent in Python
                take_turns(
                    search.name,
                    lambda worker: iter(()) if worker else rounds,
                    lambda: round(pool.cost, 6) if pool.found else None,
                    budget,
                )
            finally:
                rounds.close()

    def _rank(self, layouts: Sequence[Spots], budget: Budget, at_least: int) -> None:
        for count, layout in enumerate(layouts):
            if count < at_least or not budget.over:
                spots = self.draft.fit(layout)
                if not self.clashes.survey():
                    self._keep(spots, self._score(spots))

    def _keep(self, spots: Spots, score: Score) -> None:
        self.starts[spots] = score
        if not score[0]:
            self.search.pool.offer(spots)

    def _score(self, spots: Spots) -> Score:
        """Of the layout that the draft holds."""
        toll = self.traffic.toll(spots)
        return toll.lacking, sum(self.costs.each()) + toll.detours + toll.crossings

    def _rounds(self, budget: Budget) -> Slices:
        """By turns the best layout, and the best that has not been tried."""
        untried, idle, count = sorted(self.starts, key=self.starts.__getitem__), 0, 0
        while idle < _PATIENCE and not self.search.proved:
            best = min(self.starts, key=self.starts.__getitem__)
            start = untried.pop(0) if untried and (count < 3 or count % 2) else best
            yield from self._round(start, _MOVES * len(self.movable) * min(8, 1 + count), budget)
            idle, count = 0 if min(self.starts.values()) < self.starts[best] else idle + 1, count + 1

    def _round(self, spots: Spots, moves: int, budget: Budget) -> Iterator[float]:
        score, allowed = self.starts[spots], budget.left
        best, heat = (score, spots), score[1] / len(self.movable) * self.random.choice((0.02, 0.06, 0.2))
        try:
            for move in range(moves):
                stage = max(move / moves, 1.1 * (1 - budget.left / allowed) if allowed > 0 else 1)
                most = score[1] - heat * 0.02**stage * math.log(1 - self.random.random())
                before, tried = self.traffic.work, self.draft.fit(self._moved(spots))
                # The plain cost is far cheaper to find, and rules most moves out.
                if tried != spots and not self.clashes.survey() and (score[0] or sum(self.costs.each()) <= most):
                    new = self._score(tried)
                    if new <= (score[0], most * (1.05 if score[0] else 1)):
                        score, spots = new, tried
                        best = min(best, (score, spots), key=lambda scored: scored[0])
                yield (self.traffic.work - before + 3000 + 400 * len(spots)) / WORK_IN_A_SECOND
        finally:
            self._keep(best[1], best[0])

    def _moved(self, spots: Spots) -> list[Spot]:
        """One machine is turned, swapped, set beside another, put anywhere, or shifted with some of the rest."""
        draw, problem, moved = self.random, self.problem, list(spots)
        body, other, sort = draw.choice(self.movable), draw.randrange(len(spots)), draw.random()
        stances, (x, y, turn) = problem.bodies[body].stances, spots[body]
        new = draw.choice(problem.bodies[body].turns) if sort < 0.1 or draw.random() < 0.3 else turn
        (width, depth), theirs = stances[new].size, problem.bodies[other].stances[spots[other].turn]
        u, v, _ = spots[other]
        if sort < 0.1:
            moved[body] = Spot(x + (stances[turn].width - width) // 2, y + (stances[turn].depth - depth) // 2, new)
        elif sort < 0.25 and not problem.bodies[other].fixed:
            moved[other], moved[body] = Spot(x, y, spots[other].turn), Spot(u, v, new)
        elif sort < 0.5:
            gap = max(problem.clearance, draw.choice((0, self.traffic.width)))
            gap, share = -(-gap // problem.step) * problem.step, draw.randrange(3)
            level = u + (theirs.width - width) * share // 2, v + (theirs.depth - depth) * share // 2
            places = [(at, level[1]) for at in (u - gap - width, u + theirs.width + gap)]
            places += [(level[0], at) for at in (v - gap - depth, v + theirs.depth + gap)]
            moved[body] = Spot(*draw.choice(places), new)
        elif sort < 0.58:
            left, bottom, right, top = stances[new].reach or problem.bounds
            anywhere = Spot(draw.randint(left, right), draw.randint(bottom, top), new)
            moved[body] = draw.choice([anywhere, problem.bodies[body].home or anywhere])
        else:
            axis, sign = draw.randrange(2), draw.choice((-1, 1))
            stride = sign * problem.step * round(max(1, max(width, depth) / problem.step) ** draw.random())
            ahead = [each for each in self.movable if sign * (spots[each][axis] - spots[body][axis]) >= 0]
            for each in [body] if sort < 0.88 else draw.choice([ahead, self.movable]):
                at = spots[each]
                moved[each] = Spot(at.x + stride * (1 - axis), at.y + stride * axis, at.turn)
        return moved
