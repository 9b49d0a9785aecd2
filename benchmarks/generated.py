"""Seeded lines of plant size, as text: `long`, `plant` and `rails`, each with a number of tanks."""

from collections.abc import Callable
from random import Random


def long(tanks: int, chance: Random) -> list[str]:
    """One hoist and two products, with wide windows."""
    rows = ["station Load", *(f"tank T{n}" for n in range(tanks)), "station Unload"]
    for recipe in "AB":
        soaks = [chance.randint(20, 80) for _ in range(tanks)]
        steps = (f"T{n} {least}..{least * chance.randint(5, 60)}" for n, least in enumerate(soaks))
        rows += [f"recipe {recipe} {{", "Load", *steps, "Unload", "}"]
    return [*rows, "travel empty 3 s loaded 6 s", "cycle A, B"]


def plant(tanks: int, chance: Random) -> list[str]:
    """One rail with a hoist for every ten tanks. The route goes out, and comes back by the tanks it skipped."""
    places, steps, end = _row("T", tanks, chance, (2, 2, 3, 4))
    back = sorted(chance.sample(range(tanks), tanks // 4), reverse=True)
    route = [step for number, step in enumerate(steps) if number not in back] + [steps[number] for number in back]
    hoists = f"hoists {max(2, round(tanks / 10))} {{ speed 1 m/s; lift 14 s; lower 10 s; reach -4 m .. {end + 4} m }}"
    rows = ["station Dock at 0 m", *places, hoists, "clearance 4 m"]
    return [*rows, "recipe Rack {", "Dock", *route, "Dock", "}", "cycle Rack"]


def rails(tanks: int, chance: Random) -> list[str]:
    """Two rails and a shuttle, rectifiers and an operator. The second product skips some tanks."""
    rows, berths, sides = [], [], []
    for rail, station, count in (("Front", "Load", tanks - tanks * 3 // 7), ("Back", "Unload", tanks * 3 // 7)):
        places, steps, end = _row(rail[0], count, chance, (2, 2, 3), " uses Rectifier")
        hoists = f"hoists {max(1, round(count / 9))} {{ speed 1 m/s; lift 10 s; lower 8 s; reach -3 m .. {end + 6} m }}"
        rows += [f"rail {rail} {{", f"station {station} at 0 m slots 1", *places, hoists, "clearance 3 m", "}"]
        berths.append(f"berth {rail} at {end + 3} m")
        sides.append(steps)
    rectifiers = max(1, 3 * sum("uses" in step for steps in sides for step in steps))
    rows += [f"shuttle X {{ {'; '.join(berths)}; ride 30 s; return 24 s }}"]
    rows += ["resource Operator", f"resource Rectifier count {rectifiers}"]
    for recipe, kept in (("P", 1), ("Q", 0.8)):
        front, back = ([step for step in steps if chance.random() < kept] for steps in sides)
        route = ["Load 60 uses Operator", *front, "X 30..150", *reversed(back), "Unload 60 uses Operator"]
        rows += [f"recipe {recipe} {{", *route, "}"]
    return [*rows, "cycle P, Q"]


def _row(
    prefix: str, tanks: int, chance: Random, pitches: tuple[int, ...], uses: str = ""
) -> tuple[list[str], list[str], int]:
    """Rinses, treatments and a long bath in every twelve tanks: statements, steps, and the last position."""
    places, steps, at = [], [], 0
    for number in range(1, tanks + 1):
        at += chance.choice(pitches)
        plates = number % 12 == 7
        places.append(f"tank {prefix}{number} at {at} m" + " slots 4" * plates)
        if plates:
            least, room = chance.randrange(900, 1260, 60), 120
        elif chance.random() < 0.35:
            least, room = chance.randrange(60, 220, 20), chance.choice((20, 30, 60))
        else:
            least, room = chance.choice((20, 30)), chance.choice((90, 120))
        steps.append(f"{prefix}{number} {least}..{least + room}" + uses * plates)
    return places, steps, at


KINDS: dict[str, Callable[[int, Random], list[str]]] = {"long": long, "plant": plant, "rails": rails}


def generated(kind: str, tanks: int, number: int = 0) -> str:
    """The same text for the same arguments."""
    rows = KINDS[kind](tanks, Random(tanks + 1000 * number))
    return "\n".join([f"line {kind}_{tanks}_{number} {{", *rows, "}", ""])
