"""Groups of baths: which are used, and how few."""

from collections import Counter

import pytest
from attrs import evolve
from hypothesis import given, reject
from hypothesis import strategies as st

import timeway
from timeway.testing import lines

HOIST = "hoist H1 { speed 1 m/s; lift 2 s; lower 2 s }"


def solved(body, baths="ABCD", hoists=HOIST, **extra):
    """Baths stand 1 m apart between two stations; `extra` adds words to a bath's statement."""
    tanks = "; ".join(f"tank {name} at {n} m {extra.get(name, '')}" for n, name in enumerate(baths, 1))
    ends = f"station In at 0 m; {tanks}; station Out at {len(baths) + 1} m"
    (line,) = timeway.parse(f"line L {{ {ends}\n{hoists}\n{body} }}")
    result = timeway.solve(line, workers=1, work_limit=1)
    assert result.moves
    assert timeway.verify(line, result) == []
    return result


def used(result, recipe=None):
    return {move.target for move in result.moves if recipe in (None, move.recipe)} - {"Out"}


def test_each_further_bath_shortens_a_long_soak_s_cycle():
    cycles = []
    for count in (1, 2, 3, 4):
        result = solved(f"group G: {', '.join('ABCD'[:count])}; recipe R {{ In; G 600..660; Out }}; cycle R")
        assert (len(used(result)), result.repeats_after) == (count, count)
        assert result.slots_needed["G"] == count
        assert 600 / count < result.objective <= 630 / count
        cycles.append(result.objective)
    assert cycles == sorted(cycles, reverse=True)


def test_a_short_soak_takes_few_baths():
    result = solved("group G: A, B, C, D; recipe R { In; G 2..30; Out }; cycle R")
    assert len(used(result)) == result.slots_needed["G"] <= 2
    assert result.objective <= 20  # one bath: 13 s of moves, 2 s of soak and 5 s back


def test_a_closed_bath_is_passed_over():
    result = solved("group G: A, B, C; recipe R { In; G 600..660; Out }; cycle R", B="closed")
    assert used(result) == {"A", "C"}


def test_a_bath_with_slots_takes_that_many_turns():
    result = solved("group G: A, B; recipe R { In; G 600..660; Out }; cycle R", A="slots 3")
    assert Counter(move.target for move in result.moves if move.step == 0) == {"A": 3, "B": 1}
    assert result.slots_needed == {"G": 4}


@pytest.mark.parametrize(
    "groups",
    [
        "group G: A, B, C; group H: B, C, D",
        "group G: A, B, C, D; group H: D, C, B, A",
        "group G: A, B, C, D; group H: A, B",
    ],
    ids=["overlapping", "identical", "nested"],
)
def test_groups_that_share_baths_use_them_all(groups):
    result = solved(f"{groups}; recipe P {{ In; G 600..660; Out }}; recipe Q {{ In; H 600..660; Out }}; cycle P, Q")
    assert used(result) == set("ABCD")
    assert result.objective <= 340


def test_two_steps_in_a_row_in_identical_groups():
    result = solved("group G: A, B, C, D; group H: A, B, C, D; recipe R { In; G 300..360; H 300..360; Out }; cycle R")
    assert all(move.source != move.target for move in result.moves)
    assert result.objective < 180


def test_a_bath_that_a_recipe_names_is_left_to_it():
    result = solved("group G: A, B, C; recipe P { In; G 600..660; Out }; recipe Q { In; B 200..260; Out }; cycle P, Q")
    assert (used(result, "P"), used(result, "Q")) == ({"A", "C"}, {"B"})
    assert (result.status, result.slots_needed) == ("feasible", {"G": 3})
    assert any("restriction" in note for note in result.notes)


def test_a_group_with_no_bath_of_its_own_avoids_the_step_before():
    result = solved("group G: A, B; recipe P { In; A 9..; G 9..; Out }; recipe Q { In; B 9..; Out }; cycle P, Q")
    assert all(move.source != move.target for move in result.moves)


def test_recipes_with_very_different_soaks_share_a_group():
    result = solved("group G: A, B, C, D; recipe P { In; G 900..990; Out }; recipe Q { In; G 20..40; Out }; cycle P, Q")
    assert result.slots_needed == {"G": 4}
    assert result.objective < 270
    assert result.repeats_after <= 4


def test_a_bath_that_no_single_hoist_can_fill_and_empty_is_left_out():
    hoists = (
        "hoist H1 { speed 1 m/s; lift 2 s; reach 0 m .. 3 m }; hoist H2 { speed 1 m/s; lift 2 s; reach 2 m .. 5 m }"
    )
    result = solved("clearance 1 m; group G: A, B, C, D; recipe R { In; G 600..660; Out }; cycle R", hoists=hoists)
    assert used(result) == {"B", "C"}


@pytest.mark.parametrize(("loading", "unloading", "most"), [(100, 0, 60), (0, 100, 60), (100, 100, 60), (0, 0, 25)])
def test_groups_of_stations_at_the_ends_of_a_route(loading, unloading, most):
    stations = "; ".join(f"station {name} at {at} m slots 1" for name, at in (("L", -1), ("M", -2), ("U", 6), ("V", 7)))
    recipe = f"recipe R {{ First {loading}; A 0..; Last {unloading} }}"
    result = solved(f"{stations}; group First: L, M; group Last: U, V; {recipe}; cycle R")
    assert result.objective <= most
    assert not loading or {move.source for move in result.moves if move.step == 0} == {"L", "M"}
    assert not unloading or {move.target for move in result.moves if move.step == 1} == {"U", "V"}


def test_several_groups_repeat_within_their_common_pattern():
    groups = "group X: A, B, C; group Y: D, E, F, G; group Z: H, I, J, K, L"
    recipe = "recipe R { In; X 840..900; Y 1140..1200; Z 1440..1500; Out }"
    result = solved(f"{groups}; {recipe}; cycle R", baths="ABCDEFGHIJKL")
    assert (result.slots_needed, result.repeats_after) == ({"X": 3, "Y": 4, "Z": 5}, 60)


def test_baths_at_one_place_lose_nothing():
    result = solved("tank E at 1 m; group G: A, E; recipe R { In; G 600..660; Out }; cycle R")
    same = solved("recipe R { In; A 600..660; Out }; cycle R", A="slots 2").objective
    assert (result.status, result.objective) == ("optimal", same)


@given(lines(max_tanks=4, max_hoists=2, timings=["travel", "motion"], always=["groups", "revisits"]), st.data())
def test_groups_may_overlap_each_other_and_named_baths_in_any_way(line, data):
    tanks = [place.name for place in line.places if isinstance(place, timeway.Tank) and not place.closed]
    others = [
        timeway.Group(name, data.draw(st.lists(st.sampled_from(tanks), min_size=1, unique=True))) for name in "XY"
    ]
    stops = st.sampled_from(["X", "Y", "Baths", *tanks])

    def rerouted(recipe):
        first, *soaks, last = recipe.steps
        return evolve(recipe, steps=[first, *(evolve(step, place=data.draw(stops)) for step in soaks), last])

    try:
        line = evolve(line, groups=[*line.groups, *others], recipes=list(map(rerouted, line.recipes)))
    except timeway.InputError:
        reject()
    assert timeway.verify(line, timeway.solve(line, workers=1, work_limit=0.05)) == []


NO_ROOM = """line X {
  station Ld at 0 m lower 1
  tank T0 at 1.2 m lower 4 wet 2
  tank B0 at 2.4 m slots 2
  tank B1 at 3.2 m slots 2 lower 2
  tank T2 at 4.7 m lid 4
  station Un at 5.5 m
  group G: B0, B1
  recipe A { Ld 5..; G 192..207 carry 71; T2 71..78; Un 0.. }
  resolution 0.5
  clearance 1.5 m
  cycle 1 A
  hoist H1 { speed 0.3 m/s; acceleration 0.5 m/s2; lift 6; lower 4 }
  hoist H2 { speed 0.8 m/s; loaded speed 0.64 m/s; lift 4; lower 3; release 2 }
  hoist H3 { speed 0.8 m/s; acceleration 0.2 m/s2; lift 6; lower 6; pickup 1 }
}
"""


@pytest.mark.parametrize("work", ["cycle 1 A", "batch { J: A }", "batch { J: A in Ld }"])
def test_a_group_whose_baths_no_two_hoists_share_is_named_as_the_cause(work):
    (line,) = timeway.parse(NO_ROOM.replace("cycle 1 A", work))
    result = timeway.solve(line)
    assert result.status == "infeasible"
    assert "no hoist has room to serve G in recipe A" in result.notes[0]
    assert [fault.code for fault in line.warnings] == ["dead-end"]
