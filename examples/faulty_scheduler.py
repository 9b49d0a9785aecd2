"""A scheduler with a fault, and the test that finds it: `pytest examples/faulty_scheduler.py` fails."""

from itertools import pairwise

from hypothesis import given

from timeway.testing import assert_feasible, batches, lines


def one_at_a_time(line, now=0):
    at = {place.name: number for number, place in enumerate(line.places)}
    routes = {recipe.name: recipe.steps for recipe in line.recipes}
    for job in line.batch.jobs:  # the fault: no time for the hoist to ride back
        for here, there in pairwise(routes[job.recipe]):
            yield {"carrier": job.name, "from": here.place, "to": there.place, "start": now}
            now += line.travel.loaded * abs(at[there.place] - at[here.place]) + there.window.minimum


@given(batches(lines(timings=["travel"], features=[]), features=[]))
def test_every_plan_can_be_run(line):
    assert_feasible(line, one_at_a_time(line))
