"""Runs a line through arrivals, outages and replans."""

from collections import defaultdict
from itertools import pairwise

import pytest
from attrs import evolve
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from planned import planned

from timeway.dsl.line.batch import Batch, Job, Outage
from timeway.engine.control import Options
from timeway.engine.line.live.replan import replan
from timeway.engine.line.verify import verify
from timeway.testing import batches, lines
from timeway.testing._line import with_added

OPTIONS = Options(work_limit=0.02, workers=1)
TICKS = st.integers(0, 40)
FREEZES = st.sampled_from((0, 0, 3, 15))


def overstays_of(line, plan):
    """Worked out from the moves alone: seconds for each carrier and step."""
    routes = {recipe.name: recipe.steps for recipe in line.recipes}
    wet = {place.name: place.wet for place in line.places}
    trips = defaultdict(list)
    for move in sorted(plan.moves, key=lambda move: move.step):
        trips[move.carrier].append(move)
    stays = [(out, out.start - into.end) for moves in trips.values() for into, out in pairwise(moves)]
    for carrier, (first, *_) in trips.items():
        if (live := line.batch.carriers[carrier].on_line) and live.step and not live.hoist:
            stays.append((first, first.start + live.elapsed))
    limits = ((out, stay + wet[out.source], routes[out.recipe][out.step].window.maximum) for out, stay in stays)
    return {
        (out.carrier, out.step): soak - most for out, soak, most in limits if most is not None and soak > most + 1e-6
    }


class Shop(RuleBasedStateMachine):
    """`plan` has no objective once the line has come to a halt."""

    @initialize(line=batches(lines(max_moves=9, max_soak=20, max_hoists=3)))
    def open(self, line):
        self.line, self.now = line, 0
        self.plan = planned(line, work_limit=OPTIONS.work_limit)

    def is_running(self):
        return self.plan.objective is not None

    def later(self, ticks):
        return round(self.now + ticks * self.line.tick, 6)

    @rule(ticks=TICKS)
    def time_passes(self, ticks):
        self.now = self.later(ticks)

    @precondition(is_running)
    @rule(freeze=FREEZES)
    def nothing_changes(self, freeze):
        self.carry_on(self.line, freeze, harmless=True)

    @precondition(is_running)
    @rule(data=st.data(), quantity=st.integers(1, 2), priority=st.sampled_from((1, 9)), due=TICKS, freeze=FREEZES)
    def job_arrives(self, data, quantity, priority, due, freeze):
        name, recipe = f"N{len(self.line.batch.jobs)}", data.draw(st.sampled_from(self.line.recipes)).name
        job = Job(name, recipe, quantity=quantity, priority=priority, due=self.later(due))
        alone = evolve(self.line, batch=Batch([Job(name, recipe)]))
        if planned(alone, work_limit=OPTIONS.work_limit).moves:
            self.carry_on(with_added(self.line, jobs=job), freeze, harmless=True)

    @precondition(is_running)
    @rule(data=st.data(), notice=TICKS, lasts=st.integers(1, 60), freeze=FREEZES)
    def equipment_fails(self, data, notice, lasts, freeze):
        line = self.line
        part = data.draw(st.sampled_from([*line.places, *line.groups, *line.hoists]))
        at = data.draw(st.sampled_from([None, *(place.name for place in line.places)])) if part in line.hoists else None
        outage = Outage(part.name, (self.later(notice), self.later(notice + lasts)), at=at)
        self.carry_on(with_added(line, outages=outage), freeze, harmless=False)

    def carry_on(self, line, freeze, harmless):
        """A `harmless` change leaves the stored plan possible."""
        stored, horizon = self.plan, self.later(freeze)
        plan = replan(line, stored, self.now, freeze * line.tick, OPTIONS)
        self.line, self.plan = line, plan
        if not self.is_running():
            assert plan.status in ("infeasible", "unknown")
            assert not harmless or any(outage.period.maximum is None for outage in line.batch.outages)
            return
        assert plan.replanned_at >= (horizon if harmless else self.now) - 1e-6
        before, after = ({m for m in one.moves if m.start < plan.replanned_at - 1e-6} for one in (stored, plan))
        assert before == after
        for move in plan.moves:
            if move.carrier not in {known.carrier for known in stored.moves}:
                assert move.start >= plan.replanned_at - 1e-6
        if harmless:
            assert {over.carrier for over in plan.overstays} <= {over.carrier for over in stored.overstays}

    @invariant()
    def the_plan_verifies(self):
        assert verify(self.line, self.plan) == []

    @invariant()
    def no_window_is_broken_in_silence(self):
        reported = {(over.carrier, over.step): over.seconds for over in self.plan.overstays}
        assert reported == pytest.approx(overstays_of(self.line, self.plan), abs=1e-5)


TestShop = Shop.TestCase
TestShop.settings = settings(max_examples=settings().max_examples // 3, stateful_step_count=8)
