"""The engine's results for small plants pass, with or without what is optional; each breakage of them is caught."""

from functools import cache

import pytest
from attrs import evolve

import timeway
from timeway.engine.line.verify import verify

PLANT = """line U {{
  rail Front {{ station In at 0 m; tank A at 2 m lid 2 s early; hoist F {{ speed 1 m/s; lift 2 s; lower 2 s }} }}
  rail Back {{
    station Out at 0 m; tank C at 2 m across 4 m pickup 2 s; tank D at 4 m
    hoist B {{ speed 1 m/s; cross speed 0.5 m/s; lift 2 s; lower 2 s; release 1 s }}
  }}
  shuttle X {{ berth Front at 4 m; berth Back at 6 m; ride 20 s; return 15 s }}
  resource Power count 1; resource Operator count 1
  recipe P {{ In 10 uses Operator; A 5..9; A 5..9; X; D 8..12 stay; C 20..40 uses Power; Out 10 uses Operator }}
  {} }}"""
WORK = pytest.mark.parametrize("work", ["cycle P", "batch { J: P; K: P }"])


@cache
def solved(work):
    (line,) = timeway.parse(PLANT.format(work))
    return line, timeway.solve(line, workers=1)


def codes(line, result):
    return {violation.code for violation in verify(line, result)}


@WORK
def test_the_result_passes_with_and_without_its_rides(work):
    line, result = solved(work)
    assert result.uses and result.rides
    assert codes(line, result) == codes(line, evolve(result, rides=())) == set()
    assert timeway.from_json(timeway.to_json([result]))[0].uses == result.uses


@WORK
@pytest.mark.parametrize(("key", "code"), [("uses", "use"), ("rides", "ride")])
def test_no_entry_may_be_left_out_repeated_or_cut_short(work, key, code):
    line, result = solved(work)
    entries = getattr(result, key)
    for at, entry in enumerate(entries):
        for instead in (), (entry, entry), (evolve(entry, end=entry.end - 1),):
            assert code in codes(line, evolve(result, **{key: (*entries[:at], *instead, *entries[at + 1 :])}))


@WORK
@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("ride 20 s", "ride 500 s", "shuttle-late"),
        ("Back at 6 m", "Back at 9 m", "move-short"),
        ("cross speed 0.5", "cross speed 0.4", "move-short"),
        ("pickup 2 s", "pickup 50 s", "hoist-late"),
        ("D 8..12 stay", "D 8..12 stay uses Power", "use"),
    ],
)
def test_a_harder_plant_refutes_the_result(work, old, new, code):
    (harder,) = timeway.parse(PLANT.format(work).replace(old, new))
    assert code in codes(harder, solved(work)[1])
