"""More hoists than fit the kernel's one-word guards."""

import pytest

import timeway


def relay(hoists):
    """Each hoist reaches three places, so that two can make most moves."""
    places = "; ".join(f"tank T{n} at {3 * n} m" for n in range(hoists + 2))
    fleet = "; ".join(
        f"hoist H{n} {{ speed 1 m/s; lift 2; lower 2; reach {3 * n} m .. {3 * n + 6} m }}" for n in range(hoists)
    )
    steps = "; ".join(f"T{n} {12 + n % 3}..40 hold 0..2" for n in range(1, hoists + 1))
    text = f"line L {{ {places}; {fleet}; clearance 1 m; recipe P {{ T0; {steps}; T{hoists + 1} }}; cycle P }}"
    return timeway.parse(text)[0]


@pytest.mark.parametrize("hoists", [8, 9, 32])
def test_the_kernel_and_cpsat_agree(hoists):
    ours, theirs = (timeway.solve(relay(hoists), solver=solver, workers=1) for solver in ("kernel", "cpsat"))
    assert ours.status == theirs.status == "optimal" and ours.objective == theirs.objective
    assert f"H{hoists - 1}" in {move.hoist for move in ours.moves}


def test_a_33rd_hoist_is_refused():
    with pytest.raises(timeway.InputError, match="33 hoists; the limit is 32"):
        relay(33)
