"""One small line for each feature, with its optimum worked out by hand."""

import pytest

import timeway

SOLVERS = pytest.mark.parametrize("solver", ["kernel", "cpsat"])
# With one bath: 10 s in, the soak, 10 s out and 4 s back. The hoist's own round is 24 s, or 28 s if it fetches first.
ROW = "station In {0}; tank A {1}; station Out {2}; travel empty 2 s loaded 10 s\n"
RAIL = "station In at 0 m; tank A at 4 m {}; station Out at 8 m\n"
DIP = "recipe R { In; A 30..40; Out }; cycle R"


def row(body, first="", tank="", last=""):
    return ROW.format(first, tank, last) + body


def rail(hoist, tank=""):
    return RAIL.format(tank) + f"hoist H1 {{ speed 1 m/s; {hoist} }}\n{DIP}"


def solved(body, solver):
    (line,) = timeway.parse(f"line L {{ {body} }}")
    return timeway.solve(line, solver=solver, workers=1)


OPTIMA = {
    "plain": (row(DIP), 54),
    "two of a kind": (row(DIP.replace("cycle R", "cycle 2 R")), 108),
    "wet": (row(DIP, tank="wet 6 s"), 48),
    "margin": (row(DIP + "; margin 3 s"), 57),
    "every": (row(DIP + " every 70..80"), 70),
    "carry": (row("recipe R { In carry 15; A 30..40; Out }; cycle R"), 59),
    "least hold": (row(DIP + "; hold 2..9 s"), 58),
    "half seconds": (row(DIP.replace("30..", "30.5..")), 54.5),
    "loading": (row("recipe R { In 80; A 30..40; Out }; cycle R", first="slots 1"), 81),
    "unloading": (row("recipe R { In; A 30..40; Out 80 }; cycle R", last="slots 1"), 80),
    "slots": (row("recipe R { In; A 100..200; Out }; cycle R", tank="slots 2"), 62),  # (100 + 24) / 2
    "carriers": (row("carriers 2; recipe R { In 50; A 100..200; Out }; cycle R", tank="slots 9"), 85),  # 170 / 2
    "pickup and release": (row(DIP + "; hoist H1 { pickup 3 s; release 2 s }"), 59),
    "table": (
        "station In; tank A; travel { In: 0 3; A: 5 0 }; recipe R { In carry 7; A 30..40 carry 9; In }; cycle R",
        46,
    ),
    "motion": (rail("lift 2 s; lower 3 s"), 56),  # two moves of 9 s, and 8 s back
    "loaded speed": (rail("loaded speed 0.5 m/s"), 54),
    "acceleration": (rail("acceleration 0.5 m/s2"), 52),  # each of three rides takes 2 s more
    "drip": (rail("drip 1 s", tank="drip 5 s"), 52),
    "lid": (rail("lift 1 s", tank="lid 4 s"), 52),  # it opens for the lift during the soak
    "two hoists": (
        RAIL.format("") + "hoist H1 { speed 1 m/s; lift 2 s; lower 2 s; reach 0 m .. 4 m }\n"
        f"hoist H2 {{ speed 1 m/s; lift 2 s; lower 2 s; reach 4 m .. 8 m }}; clearance 1 m; {DIP}",
        35,  # the soak, 2 s to lift, 1 s to change places and 2 s to lower
    ),
    "fine resolution": (row(DIP.replace("30..", "30.001..") + "; resolution 0.001 s"), 54.001),
    "huge times": (row("resolution 0.001 s; recipe R { In; A 200..201 h; Out }; cycle 4 R"), 4 * 720_024),
}


@SOLVERS
@pytest.mark.parametrize("name", OPTIMA)
def test_known_optimum(name, solver):
    body, optimum = OPTIMA[name]
    result = solved(body, solver)
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


@SOLVERS
def test_one_second_too_fast_is_infeasible(solver):
    assert solved(row(DIP + " every 53 s"), solver).status == "infeasible"


@SOLVERS
def test_spare_slots_stay_empty(solver):
    result = solved(row("recipe R { In; A 100..400; Out }; cycle R every 70 s", tank="slots 6"), solver)
    assert result.slots_needed == {"A": 2}


@SOLVERS
def test_a_hoist_that_need_not_hold_does_not(solver):
    body = "station In; tank A; tank B; station Out; travel empty 1 s loaded 5 s; hold 0..60 s\n"
    free = solved(body + "recipe R { In; A 30..60; B 30..60; Out }; cycle R", solver)
    assert (free.objective, [move.end - move.start for move in free.moves]) == (42, [5, 5, 5])


@SOLVERS
def test_a_hoist_holds_only_as_long_as_it_must(solver):
    body = "station In; tank A; tank B; station Out; travel empty 0 s loaded 5 s; hold 0..60 s\n"
    result = solved(body + "recipe R { In; A 10; B 10; Out }; cycle R every 26 s", solver)
    # The move out of B would start at 30 s, 1 s before the next carrier's move in has ended.
    assert sum(move.end - move.start - 5 for move in result.moves) == 1


RESTRICTED = {
    "take turns": RAIL.format("") + "tank B at 6 m; group G: A, B; hoist H1 { speed 1 m/s }\n"
    "recipe R { In; G 100..140; Out }; cycle R",
    "slowest": RAIL.format("") + "hoist H1 { speed 2 m/s; acceleration 1 m/s2; lift 2 s; reach 0 m .. 4 m }\n"
    f"hoist H2 {{ speed 1 m/s; acceleration 1 m/s2; lift 2 s; reach 4 m .. 8 m }}; clearance 1 m; {DIP}",
    "detours": "station In; tank A; tank B; station Out\n"
    "travel { In: 0 1 1 1; A: 1 0 1 1; B: 1 1 0 1; Out: 50 1 1 0 }\n"
    "recipe R { In carry 2; A 30..90 carry 2; B 30..90 carry 2; Out }; cycle R",
}


@SOLVERS
@pytest.mark.parametrize("words", RESTRICTED)
def test_a_restriction_is_named_and_proves_nothing(words, solver):
    result = solved(RESTRICTED[words], solver)
    assert (result.status, result.bound < result.objective) == ("feasible", True)
    assert any("safe restriction" in note and words in note for note in result.notes)
