"""Hypothesis strategies for conveyors."""

from hypothesis import strategies as st

from timeway.conveyor import Conveyor


@st.composite
def conveyors(draw, max_pallets=14):
    destinations = "ABCDE"[: draw(st.sampled_from([2, 3, 2, 3, 4, 5, 1]))]
    count = draw(st.integers(1, max_pallets))
    pallets = draw(st.lists(st.sampled_from(destinations), min_size=count, max_size=count))
    grip = draw(st.sampled_from([2, 3, 4, 5, 1, 1_000_000]))
    return Conveyor("Dock", pallets, grip, draw(st.integers(1, 9) | st.sampled_from([3, 4, 5, 1_000_000])))
