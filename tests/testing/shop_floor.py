"""Runs a cycle's program as a PLC would, lap after lap, and watches the racks. It uses only the line's description.

For lines without acceleration, groups or holds, whose tanks have one slot and whose routes visit no tank twice.
"""

import math
import re
from itertools import pairwise

import numpy as np

EPS = 0.002
STANDS = {"wait": "w", "pick up": "p", "open lid": "o", "lift": "l", "drip": "d", "hold": "h", "lower": "n"}
LETTERS = STANDS | {"release": "r", "travel empty": "e", "give way": "e", "carry": "c", "move": "m"}
NUMBERS = ("Step", "Time", "Duration", "End", "Position", "From position", "Mean speed")


class Illegal(Exception):
    pass


def need(condition):
    if not condition:
        raise Illegal


def is_legal(line, table):
    """`table` has a dict of texts for each row, by header."""
    try:
        _run(line, [_read(line, row) for row in table])
    except Illegal:
        return False
    return True


def _read(line, texts):
    row = {header.split(" (")[0]: text or None for header, text in texts.items()}
    for key in NUMBERS:
        need(row[key] is None or re.fullmatch(r"\d+" if key == "Step" else r"-?\d+(\.\d+)?", row[key]))
        row[key] = row[key] and float(row[key])
    if len(line.hoists) == 1:
        row["Hoist"] = row["Hoist"] or line.hoists[0].name
    need(row["Block"] == line.name and row["Action"] in LETTERS and row["Time"] is not None)
    need(row["Hoist"] in [hoist.name for hoist in line.hoists])
    need({row["Tank"], row["From"]} <= {None, *(place.name for place in line.places)})
    if row["End"] is None:
        row["End"] = row["Time"] + row["Duration"]
    row["lasts"] = row["End"] - row["Time"]
    need(row["lasts"] >= 0 and (row["Duration"] is None or abs(row["Duration"] - row["lasts"]) < EPS))
    return row


def _run(line, rows):
    period, moves, paths = max(row["End"] for row in rows), [], []
    for hoist in line.hoists:
        own = sorted((row for row in rows if row["Hoist"] == hoist.name), key=lambda row: row["Time"])
        need(own and np.allclose([0, *(r["End"] for r in own)], [*(r["Time"] for r in own), period], 0, EPS))
        numbers = [row["Step"] for row in own if row["Step"] is not None]
        need(numbers == sorted(numbers))
        if line.travel:
            _hop(line, own)
        else:
            paths.append(_drive(line, hoist, own))
        moves += _moves(line, hoist, own, period)
    for left, right in pairwise(paths):
        times = [*left[0], *right[0]]
        need(min(np.interp(times, *right) - np.interp(times, *left)) > line.clearance - 2 * EPS)
    _racks(line, moves, period)


def _hop(line, rows):
    names = [place.name for place in line.places]
    for last, row in zip([rows[-1], *rows], rows):
        need(row["Tank"] and last["Tank"] and row["From"] in (None, last["Tank"]))
        apart = abs(names.index(row["Tank"]) - names.index(last["Tank"]))
        need(LETTERS[row["Action"]] in "ecm" or not apart)
        need(LETTERS[row["Action"]] != "e" or row["lasts"] > apart * line.travel.empty - EPS)


def _drive(line, hoist, rows):
    at = {place.name: place.at for place in line.places}
    for row in rows:
        for name, position in (("Tank", "Position"), ("From", "From position")):
            if row[name]:
                need(row[position] is None or abs(row[position] - at[row[name]]) < EPS)
                row[position] = at[row[name]]
        need(row["Position"] is not None)
    left, right = hoist.reach or (min(at.values()), max(at.values()))
    for last, row in zip([rows[-1], *rows], rows):
        way, letter = abs(row["Position"] - last["Position"]), LETTERS[row["Action"]]
        speed = 0 if letter not in "ecm" else hoist.speed if letter == "e" else hoist.loaded_speed or hoist.speed
        need(row["From position"] is None or abs(row["From position"] - last["Position"]) < EPS)
        need(way < speed * row["lasts"] + EPS and left - EPS < row["Position"] < right + EPS)
        need(row["Mean speed"] is None or abs(row["Mean speed"] - way / row["lasts"]) < 0.001)
    return [0, *(row["End"] for row in rows)], [rows[-1]["Position"], *(row["Position"] for row in rows)]


def _moves(line, hoist, rows, period):
    """The program is read as a word, from a step at which the hoist is empty."""
    places = {place.name: place for place in line.places}
    first = next((n for n, row in enumerate(rows) if LETTERS[row["Action"]] in "we"), 0)
    rows = rows[first:] + [row | {"Time": row["Time"] + period, "End": row["End"] + period} for row in rows[:first]]
    word, at = "".join(LETTERS[row["Action"]] for row in rows), 0
    while at < len(word):
        if word[at] in "we":
            need(not rows[at]["Carrier"] and not rows[at]["Recipe"])
            at += 1
            continue
        found = re.compile(r"(p*)(o*)(?:(l*)(d*)(h*)(c+)(o*)(n*)|(m))(r*)").match(word, at)
        need(found)
        pick, lid, lift, drip, hold, carry, far_lid, lower, whole, release = (
            rows[slice(*found.span(group))] if found[group] else [] for group in range(1, 11)
        )
        every, at, ride = rows[at : found.end()], found.end(), carry or whole
        need(ride[0]["From"] and ride[-1]["Tank"] and not any(row["Tank"] for row in ride[:-1]))
        source, target = places[ride[0]["From"]], places[ride[-1]["Tank"]]
        need(ride[0]["Carrier"] and all(row["Carrier"] == ride[0]["Carrier"] for row in every))
        loaded = [*lift, *drip, *hold, *ride, *far_lid, *lower]
        start, end = loaded[0]["Time"], loaded[-1]["End"]
        least = [(pick, hoist.pickup), (lid, source.lid), (release, hoist.release)]
        if line.travel:
            takes = line.travel.loaded * abs(line.places.index(source) - line.places.index(target))
        else:
            dripping = hoist.drip if source.drip is None else source.drip
            riding = abs(source.at - target.at) / (hoist.loaded_speed or hoist.speed)
            inner = [(lift, hoist.lift), (drip, dripping), (carry, riding), (far_lid, target.lid), (lower, hoist.lower)]
            least += inner * (not whole)
            takes = math.ceil(sum(time for _, time in inner) - 1e-9)
        need(all(sum(row["lasts"] for row in part) > time - EPS for part, time in least))
        need(abs(end - start - takes) < EPS and abs(start - round(start)) < EPS)
        recipes = {row["Recipe"] for row in every} - {None}
        yield start % period, end - start, source.name, target.name, ride[0]["Carrier"], recipes


def _racks(line, moves, period):
    """Follows each rack along its route, and books the tanks that it stays in."""
    carriers, booked = {move[4] for move in moves}, {}
    followed = []
    for carrier in carriers:
        own = {move[2]: move for move in moves if move[4] == carrier}
        named = set().union(*(move[5] for move in own.values()))
        need(len(named) == 1 and len(own) == sum(move[4] == carrier for move in moves))
        steps = next((recipe.steps for recipe in line.recipes if recipe.name in named), ())
        need({(m[2], m[3]) for m in own.values()} == {(a.place, b.place) for a, b in pairwise(steps)})
        followed += named
        for before, step in pairwise(steps[:-1]):
            lands = own[before.place][0] + own[before.place][1]
            soak = (own[step.place][0] - lands + EPS) % period - EPS
            need(step.window.minimum - EPS < soak < step.window.maximum + EPS)
            booked.setdefault(step.place, []).append((lands, soak))
    need(sorted(followed) == sorted(line.cycle.carriers))
    for stays in booked.values():
        need(all(one is other or (other[0] - one[0]) % period > one[1] for one in stays for other in stays))
