"""Lines with known answers for the analyses, and a way to read soaks off a result."""

from itertools import pairwise

import timeway

# Tables II.2 and II.3 of El Amraoui (2011).
THESIS = """line Two {
  station Load; tank T1; tank T2; tank T3; station Unload
  travel empty 5 s loaded 10 s
  recipe A { Load; T1 80..96; T2 41..46; T3 61..66; Unload }
  recipe B { Load; T1 76..91; T2 21..26; T3 30..66; Unload }
  cycle A, B
}
"""


def line_of(text):
    return timeway.parse(text)[0]


def dip(window="30..40", cycle="Part", bath="tank Bath", more=""):
    """In 10 s, the soak, out 10 s and back 4 s: a cycle lasts the soak and 24 s."""
    return line_of(
        f"line Dip {{ station Load; {bath}; station Unload; travel empty 2 s loaded 10 s; {more}\n"
        f"recipe Part {{ Load; Bath {window}; Unload }}; cycle {cycle} }}"
    )


def margins(line, result):
    """(recipe, step) and the distance to the nearer end of the window, for every soak."""
    wet = {place.name: place.wet for place in line.places}
    steps = {recipe.name: recipe.steps for recipe in line.recipes}
    for before, after in pairwise(sorted(result.moves, key=lambda move: (move.carrier, move.step))):
        if after.step:
            soak, window = after.start - before.end + wet[after.source], steps[after.recipe][after.step].window
            room = (
                soak - window.minimum if window.maximum is None else min(soak - window.minimum, window.maximum - soak)
            )
            yield (after.recipe, after.step), round(room, 6)
