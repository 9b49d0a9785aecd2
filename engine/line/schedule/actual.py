"""What really happened in a shift, as a batch's schedule to draw. Its times are off the grid."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, cast

from attrs import evolve

from timeway.dsl.faults import InputError
from timeway.dsl.line.batch import Batch, Job, Outage
from timeway.dsl.line.block import Line
from timeway.dsl.window import Window
from timeway.engine.line.problem.batch import Hop, Situation
from timeway.engine.line.result import Move
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.trips import paths_from, plan_result


def as_it_ran(
    line: Line, events: Sequence[Mapping[str, Any]], moves: Sequence[Move], uses: Mapping[tuple[str, int], float]
) -> Schedule | None:
    """Of the carriers that came out, if any did. No event tells an idle hoist's way, so that is inferred."""
    steps, own = {recipe.name: recipe.steps for recipe in line.recipes}, defaultdict(list)
    for move in sorted(moves, key=lambda move: move.step):
        own[move.carrier].append(move)
    jobs = [
        Job(job["name"], job["recipe"], release=round(job["at"], 3), due=job.get("due") and round(job["due"], 3))
        for job in events
        if job["event"] == "job" and len(own[job["name"]]) == len(steps[job["recipe"]]) - 1
    ]
    if not jobs:
        return None
    ran = evolve(line, cycle=None, zones="free", resolution=line.tick, batch=Batch(jobs, outages=_outages(events)))
    situation, hoists = Situation(ran, 0), [hoist.name for hoist in line.hoists]
    index = situation.timing.index

    def ticks(seconds: float) -> int:
        return cast(int, round(seconds, 3) / line.tick)  # with a fraction, which only comes back as seconds

    def hop(move: Move) -> Hop:
        route, places = steps[move.recipe], (index[move.source], index[move.target])
        loads, unloads = uses.get((move.carrier, move.step)), uses.get((move.carrier, move.step + 1))
        early = 0 if loads is None else max(0, move.start - loads - route[0].window.minimum)
        late = 0 if unloads is None else max(0, unloads - move.end)
        return Hop(move.step, *places, hoists.index(move.hoist), *map(ticks, (move.start, move.end, early, late)))

    trips = {carrier: tuple(map(hop, own[carrier.name])) for carrier in situation.carriers}
    result = plan_result(situation, trips)
    if not line.travel:
        try:
            result = evolve(result, paths=paths_from(situation, trips, ticks(result.objective or 0)))
        except InputError:  # too many points; the moves alone are drawn
            result = evolve(result, paths={})
    return Schedule(ran, result)


def _outages(events: Sequence[Mapping[str, Any]]) -> list[Outage]:
    since: dict[str, float] = {}
    found = []
    for event in events:
        if event["event"] == "down":
            since[event["name"]] = round(event["at"], 3)
        elif event["event"] == "up":
            found.append(Outage(event["name"], Window(since.pop(event["name"]), round(event["at"], 3))))
    return found + [Outage(name, Window(at)) for name, at in since.items()]
