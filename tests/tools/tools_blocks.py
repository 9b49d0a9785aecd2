"""Blocks of every kind, and the same blocks under names that are hard to write."""

from pathlib import Path

import attrs
from hypothesis import assume
from hypothesis import strategies as st

import timeway
from timeway.dsl.syntax.grammar import keywords_of
from timeway.testing import FEATURES, PLANT_FEATURES, batches, conveyors, flowracks, lines, warehouses, workshops

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(ROOT.glob("examples/*.hsp"))


PLANTS = lines(max_hoists=2, features=FEATURES["lines"] | PLANT_FEATURES)
BLOCKS = {
    "plant": PLANTS | batches(PLANTS),
    "line": lines(max_hoists=2),
    "batch": batches(lines(max_hoists=2)),
    "conveyor": conveyors(),
    "flowrack": flowracks(),
    "warehouse": warehouses(),
    **{
        question: workshops(questions=[question]) | workshops(questions=[question], always=FEATURES["workshops"])
        for question in ("sites", "floor", "cells", "store")
    },
}

AWKWARD = (
    *("2", "301", "007", "1.5", "-3", "2x", "2×A", "3*", "3m", "1e3", "60..90", "00:01:30", "2027-03-31"),
    *("x", "X", "s", "m", "min", "kg", "from", "param", "line", "Sn-Pb", "a->b", "Cu(II)", "(1", "a+-", "50%"),
    *('"', "\\", 'a"b', "a\\", "“a”", "'", "#", "a#1", ";", "{", "}", ":", ",", "a,b", "$a", "US$", "=", "*"),
    *("Rinse", "Rinse 2", " a", "a ", "a\tb", "2 x", "in order", "镀铜", "😀", "é", "İ", "ß", "ſ", "٣", "²"),
)


def awkward_names(kind):
    return (*AWKWARD, *sorted(set(keywords_of(kind).values()) - set(AWKWARD)))


# Fields that hold a word of the language, or a name that is made from another.
_NOT_NAMES = {"distance", "aim", "sort", "rating", "ratings", "racks", "bins", "bin"}


def renamed(value, rename):
    if isinstance(value, str):
        return rename(value)
    if isinstance(value, tuple):
        return tuple(renamed(item, rename) for item in value)
    if not attrs.has(type(value)):
        return value
    fields = [field for field in attrs.fields(type(value)) if field.init and field.eq and field.name not in _NOT_NAMES]
    return attrs.evolve(value, **{field.name: renamed(getattr(value, field.name), rename) for field in fields})


@st.composite
def awkwardly_named(draw, blocks):
    block = draw(blocks)
    spare, names = draw(st.permutations(awkward_names(block.kind))), {}
    try:
        return renamed(block, lambda name: names.get(name) or names.setdefault(name, spare.pop()))
    except timeway.InputError:
        assume(False)
