"""Among equally fast schedules, the simplest."""

import timeway
from timeway.engine.line.schedule.schedule import Schedule

ROW = """line L {{
  station In at 0 m; tank A at 2 m; tank B at 4 m; tank C at 6 m; tank D at 8 m; station Out at 10 m; clearance 1 m
  hoists {} {{ speed 1 m/s; lift 4; lower 4; reach -2 m .. 12 m }}
  recipe P {{ In; A 30..60; B 30..60; C 30..60; D 30..60; Out }}; cycle P every {}
}}"""


def test_soaks_lie_in_the_middle_of_their_windows_where_the_cycle_allows():
    (line,) = timeway.parse(ROW.format(1, 300))
    assert {soak.seconds for soak in Schedule(line, timeway.solve(line)).soaks.values()} == {45}


def test_the_least_slack_is_that_of_the_most_robust_schedule():
    (line,) = timeway.parse(ROW.format(1, 130))
    margin = min(slack.margin for slack in Schedule(line, timeway.solve(line)).slacks)
    assert margin == timeway.most_robust(line, cycle_time=130).margin


def test_hoists_keep_to_stretches_that_only_touch_if_that_is_as_fast():
    for seed in range(4):
        result = timeway.solve(timeway.parse(ROW.format(2, 90))[0], seed=seed, workers=1)
        hoists = [move.hoist for move in sorted(result.moves, key=lambda move: move.step)]
        assert hoists == sorted(hoists)
