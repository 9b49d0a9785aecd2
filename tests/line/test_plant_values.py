"""Plants whose least cycle times are known from elsewhere."""

from pathlib import Path

import pytest
from brute import least_cycle
from brute_batch import least

import timeway

PLANTS = {line.name: line for line in timeway.load(Path(__file__).with_name("plants.hsp"))}
WORKED_OUT = {"repeat_dip": 131, "lid_early": 56, "hook_per_tank": 40}
SOLVED = {"u_line_1": 176, "loop_2": 198, "there_and_back_1": 174, "operator_1": 324, "rectifiers_2": 629}


@pytest.mark.parametrize("solver", ["kernel", "cpsat"])
@pytest.mark.parametrize(("name", "cycle"), (WORKED_OUT | SOLVED).items())
def test_the_known_cycle_is_proved(name, cycle, solver):
    result = timeway.solve(PLANTS[name], solver=solver, workers=1)
    assert (result.status, result.objective) == ("optimal", cycle)


@pytest.mark.parametrize(("name", "cycle"), WORKED_OUT.items())
def test_the_brute_force_finds_the_known_cycle(name, cycle):
    assert least_cycle(PLANTS[name]) == cycle


@pytest.mark.parametrize("solver", ["kernel", "cpsat"])
def test_measured_times_bind_two_hoists(solver):
    """Each move is lifting, the table's time and lowering; the motion alone would take 2 s."""
    result = timeway.solve(PLANTS["measured_travel"], solver=solver, workers=1)
    assert [move.end - move.start for move in sorted(result.moves, key=lambda move: move.step)] == [14, 15, 14]
    assert set(result.paths) == {"H1", "H2"}


@pytest.mark.parametrize(
    ("work", "expected"),
    [
        # Two moves of 5 s and the ride; the next lowering waits for the lifting of 2 s and the return.
        ("recipe P { Load; X; Unload }; batch { J: P }", 20),
        ("recipe P { Load; X; Unload }; batch { J: 2 x P }", 20 + 10 + 2 + 6 + 2),
        ("recipe P { Load; X; Unload }; cycle P", 10 + 2 + 6 + 2),
        ("recipe P { Load 15 uses Operator; X; Unload 15 uses Operator }; cycle P", 30),
    ],
)
def test_shuttles_worked_out_by_arithmetic(work, expected):
    (line,) = timeway.parse(f"""line U {{
      rail Front {{ station Load at 0 m; hoist A {{ speed 1 m/s; lift 2; lower 2 }} }}
      rail Back {{ station Unload at 0 m; hoist B {{ speed 1 m/s; lift 2; lower 2 }} }}
      shuttle X {{ berth Front at 1 m; berth Back at 1 m; ride 10; return 6 }}
      resource Operator; {work}
    }}""")
    assert (least if line.batch else least_cycle)(line) == expected
    assert timeway.solve(line, workers=1).objective == expected
