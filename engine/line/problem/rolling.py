"""Hoists that are moving at time 0. Each is given a ride, from rest to rest, that passes its position at its speed.

It stops as soon as its neighbours let it, or at a carrier that cannot wait for it to stop and start again.
"""

import math
from collections.abc import Iterator
from itertools import product

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.line.batch import HoistAt
from timeway.dsl.line.draft import NOISE, free_reaches
from timeway.engine.line.problem.batch import Duty, Situation
from timeway.engine.line.problem.motion import Drive, Track, flanks
from timeway.engine.line.problem.separation import Retreat, separation
from timeway.engine.line.problem.timing import Timing, Way

_MOST_TRIES = 20_000
_MISREAD = (0, -0.005, 0.005, -0.02, 0.02)  # m/s

_Ride = tuple[int, Track]  # a hoist's


def rides_under_way(situation: Situation, moving: dict[int, HoistAt]) -> list[Duty]:
    """They keep clear of each other and of the situation's duties."""
    timing, seconds = situation.timing, situation.timing.seconds
    fixed = [(d.hoist, timing.track(d.hoist, d.way, seconds(d.start), seconds(d.end))) for d in situation.duties]
    ends = [(hoist, end) for hoist, track in fixed for end in (track.source, track.target)]
    for hoist, stated in moving.items():
        here, braking = _position(timing, hoist, stated), _braking(timing, hoist, stated)
        ends += [(hoist, here - braking), (hoist, here + braking)]
    choices = [
        [
            ride
            for reading in _readings(timing, hoist, stated)
            for ride in _rides(situation, hoist, reading, ends)
            if _is_clear(timing, ride, fixed)
        ]
        for hoist, stated in moving.items()
    ]
    tries, deepest = 0, 0

    def extended(chosen: list[_Ride]) -> list[_Ride] | None:
        nonlocal tries, deepest
        if len(chosen) == len(choices):
            return chosen
        deepest = max(deepest, len(chosen))
        for ride in choices[len(chosen)]:
            tries += 1
            if tries < _MOST_TRIES and _is_clear(timing, ride, chosen) and (found := extended([*chosen, ride])):
                return found
        return None

    if (rides := extended([])) is None:
        stated = list(moving.values())[deepest]
        message = f"hoist {stated.hoist} cannot keep its clearance and its reach at that speed"
        raise error("no-room", f"{message}; check where each hoist is, and how fast it goes", stated.span)
    return [_duty(timing, *ride) for ride in rides]


def _readings(timing: Timing, hoist: int, stated: HoistAt) -> Iterator[HoistAt]:
    """A speed is never read exactly, and a hoist that is pushed has no room for the error."""
    for off in _MISREAD:
        if 0 < (speed := abs(stated.velocity) + off) <= timing.empty_drives[hoist].speed + NOISE:
            yield evolve(stated, velocity=math.copysign(speed, stated.velocity))


def _position(timing: Timing, hoist: int, stated: HoistAt) -> float:
    return timing.at(hoist, timing.index[stated.at]) if isinstance(stated.at, str) else stated.at


def _braking(timing: Timing, hoist: int, stated: HoistAt) -> float:
    return stated.velocity**2 / timing.empty_drives[hoist].acceleration / 2


def _rides(situation: Situation, hoist: int, stated: HoistAt, ends: list[tuple[int, float]]) -> Iterator[_Ride]:
    """The best first. A ride that is longer than it must be begins or ends just clear of a neighbour's."""
    timing, rail = situation.timing, situation.timing.rail_of[hoist]
    own, speed, side = timing.empty_drives[hoist], abs(stated.velocity), 1 if stated.velocity > 0 else -1
    here, braking = _position(timing, hoist, stated), _braking(timing, hoist, stated)
    marks = [at + (hoist - other) * rail.clearance for other, at in ends if other != hoist and other in rail.hoists]
    behind, ahead = sorted(side * (end - here) for end in free_reaches(situation.line)[hoist])

    def lengths(way: int, room: float) -> list[float]:
        found = {braking, room, *(way * (mark - here) for mark in marks)}
        return sorted(length for length in found if braking <= length <= room + NOISE)

    tops = sorted({speed, *(top for top in (own.speed, rail.slowest.speed, rail.crawl.speed) if top > speed)})
    stops = [*_urgent(situation, hoist, here, side, braking, ahead), *lengths(side, ahead)]
    for after, before, top in product(stops, lengths(-side, -behind), reversed(tops)):
        drive = Drive(top, own.acceleration)
        whole, ramp = drive.time(before + after), speed / own.acceleration
        if top == speed:
            gone = ramp + (before - braking) / speed
        elif braking in (before, after):
            gone = ramp if before == braking else whole - ramp
        else:
            continue
        yield hoist, Track(here - side * before, here + side * after, -gone, -gone, whole - gone, whole - gone, drive)


def _urgent(situation: Situation, hoist: int, here: float, side: int, braking: float, room: float) -> list[float]:
    """How far it is to each carrier ahead that the hoist reaches in time only if it rides on."""
    timing, found = situation.timing, []
    drive = timing.empty_drives[hoist]
    ramp = drive.time(2 * braking) / 2
    for carrier in situation.live if all(outage.at is None for outage in situation.batch.outages) else ():
        if carrier.moves and (place := carrier.place or 0) in timing.served[hoist]:
            far, due = side * (timing.at(hoist, place) - here), timing.seconds(situation.way_out(carrier)[1])
            due -= timing.handling(hoist, place).pickup + situation.line.places[place].lid
            if braking < far <= room + NOISE and due < ramp + drive.time(far - braking):
                found.append(far)
    return sorted(found)


def _is_clear(timing: Timing, ride: _Ride, others: list[_Ride]) -> bool:
    hoist, track = ride
    rail = timing.rail_of[hoist]
    for other, theirs in (each for each in others if each[0] in rail.hoists):
        side, room = 1 if hoist < other else -1, abs(hoist - other) * rail.clearance
        coming, going = ([Retreat(flank)] for flank in flanks(track, side, rail.slowest))
        nearing, leaving = ([Retreat(flank)] for flank in flanks(theirs, -side, rail.slowest))
        lacks = separation(going, nearing, room), separation(leaving, coming, room)
        if all(lack is not None and timing.up(lack) > 0 for lack in lacks):
            return False
    return True


def _duty(timing: Timing, hoist: int, track: Track) -> Duty:
    """The ride lies off the grid, so its way gives back what the ticks add at either end."""
    start, end = timing.down(track.depart), timing.up(track.arrive)
    before, after = timing.seconds(start) - track.depart, track.arrive - timing.seconds(end)
    source, target = timing.spot(hoist, track.source), timing.spot(hoist, track.target)
    way = Way(source, target, end - start, before, after, track.arrive - track.depart, -after, drive=track.drive)
    return Duty(hoist, way, start, end)
