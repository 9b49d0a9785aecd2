"""What a plan for a batch comes to, and what no plan can beat."""

from collections import Counter

from timeway.dsl.line.batch import Job
from timeway.engine.line.batch.situation import Carrier, Situation, Trips


def ends_of(situation: Situation, trips: Trips) -> dict[Job, int]:
    """When each job's last move ends, for the jobs that have moves."""
    ends: dict[Job, int] = {}
    for carrier in (*situation.done, *trips):
        if hops := trips.get(carrier) or carrier.past:
            ends[carrier.job] = max(hops[-1].end, ends.get(carrier.job, hops[-1].end))
    return ends


def finish_of(situation: Situation, trips: Trips) -> int:
    return max(ends_of(situation, trips).values(), default=0)


def late_by(situation: Situation, job: Job, end: int) -> float:
    return 0 if job.due is None else max(0, round(situation.rail.seconds(end) - job.due, 9))


def lateness_of(situation: Situation, trips: Trips) -> float:
    return round(sum(job.priority * late_by(situation, job, end) for job, end in ends_of(situation, trips).items()), 9)


def cost_of(situation: Situation, trips: Trips) -> tuple[float, int]:
    return lateness_of(situation, trips) if situation.batch.aim == "lateness" else 0, finish_of(situation, trips)


def overstay_of(situation: Situation, trips: Trips) -> tuple[int, int]:
    """The carriers that overstay, and then by how many ticks in all."""
    totals = [sum(situation.overstays(carrier, trip).values()) for carrier, trip in trips.items()]
    return sum(map(bool, totals)), sum(totals)


def least_finish(situation: Situation) -> int:
    """No carrier is quicker than alone, and no tank or hoist does two things at once."""
    line, known = situation.line, dict[tuple[str, int, int | None], list[tuple[int, int]]]()
    least = finish_of(situation, dict.fromkeys(situation.live, ()))
    work, loads, heads, tails = 0, Counter[str](), dict[str, int](), dict[str, int]()
    for carrier in situation.carriers:
        key = (carrier.recipe.name, carrier.step, carrier.place)
        times = known[key] = known.get(key) or _quickest(situation, carrier)
        time = (
            situation.way_out(carrier)[0]
            if carrier.place is not None
            else carrier.release + times[0][0]
            if times
            else 0
        )
        end = time + sum(move for _, move in times) + sum(soak for soak, _ in times[1:])
        least = max(least, end if times else 0)
        work += sum(move for _, move in times)
        for step, ((_, move), (soak, _)) in enumerate(zip(times, times[1:]), carrier.step + 1):  # noqa: RUF007
            name, time = carrier.recipe.steps[step].place, time + move
            loads[name] += soak + 1
            heads[name], tails[name] = min(time, heads.get(name, time)), min(end - time - soak, tails.get(name, end))
            time += soak
    for name, load in loads.items():
        if all(slots := [bath.slots or 0 for bath in line.baths(name)]) and slots:
            least = max(least, heads[name] + -(-load // sum(slots)) - 1 + tails[name])
    return max(least, situation.now + -(-work // len(line.hoists)) if work else 0)


def _quickest(situation: Situation, carrier: Carrier) -> list[tuple[int, int]]:
    """For each step but the last: its least stay, and the least move out of it."""
    found = []
    for step in range(carrier.step, carrier.step + carrier.moves):
        sources, targets = situation.baths(carrier, step), situation.baths(carrier, step + 1)
        legs = [situation.leg(carrier, step, source, target) for source in sources for target in targets]
        move = min((ticks + leg.least_hold for leg in legs for ticks in leg.ticks.values()), default=0)
        found.append((min((situation.stay(carrier, step, place).least for place in sources), default=0), move))
    return found
