"""Hypothesis strategies for warehouses."""

import math

from hypothesis import strategies as st

from timeway.warehouse import Axis, Warehouse

_PITCHES = st.sampled_from([0.001, 0.5, 1, 1.1, 2, 4.2, 100])
_SPEEDS = st.sampled_from([0.5, 1, 3])
_HANDLING = st.sampled_from([0, 6])


def continuous():
    times = st.sampled_from([0, 1e-6, 1, 2, 1e6]) | st.floats(0.1, 100)
    return st.builds(Warehouse, st.just("Store"), across=times, along=times, up=times, handling=_HANDLING)


def racks(most=4):
    axes = st.builds(Axis, st.integers(1, most), pitch=_PITCHES, speed=_SPEEDS)
    return st.builds(Warehouse, st.just("Store"), aisles=axes, columns=axes, levels=axes, handling=_HANDLING)


@st.composite
def to_size(draw, most=7):
    """The building limits every axis, and one may be fixed."""
    fixed, sides = draw(st.sampled_from([None, "aisles", "columns", "levels"])), draw(st.integers(1, 2))
    rooms = {name: draw(st.integers(1, most)) for name in ("aisles", "columns", "levels")}
    axes = {}
    for name, room in rooms.items():
        pitch = draw(_PITCHES)
        limit = draw(st.sampled_from([{"at_most": room}, {"within": pitch * room}]))
        axes[name] = Axis(room if name == fixed else None, pitch=pitch, speed=draw(_SPEEDS), **limit)
    cells = draw(st.integers(1, sides * math.prod(rooms.values())))
    return Warehouse("Store", cells=cells, sides=sides, handling=draw(_HANDLING), **axes)
