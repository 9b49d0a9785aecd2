"""The least designs for a throughput, against trying every design."""

import json
import random
from functools import partial
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import timeway
from timeway.dsl.faults import InputError
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.designs import alone, built, rails, required
from timeway.engine.line.analysis.trials import any_schedule
from timeway.output.line.designs import designs_report
from timeway.testing import FEATURES, PLANT_FEATURES, lines

HOIST = "hoist {name} {{ speed {speed} m/s; lift 3 s; lower 3 s; reach -2 m .. 14 m }}"


def text(figures, hoists=("H1", "H2"), wash=("W1", "W2"), plate=("P1", "P2", "P3"), power=3, every=""):
    """Each design is written out afresh, with only the tanks and hoists that it has."""
    spots, speeds, washing, plating, room = figures
    tanks = "; ".join(f"tank {name} at {spots[name]} m" for name in (*wash, *plate))
    fleet = "\n".join(HOIST.format(name=name, speed=speeds[name]) for name in hoists)
    return f"""line L {{ station Load at 0 m; {tanks}; station Unload at 12 m; clearance 1.5 m; resolution 1 s
      {fleet}
      group Wash: {", ".join(wash)}
      group Plate: {", ".join(plate)}
      resource Power count {power}
      recipe P {{ Load; Wash {washing}..{washing + room} uses Power
        Plate {plating}..{plating + room} uses Power; Unload }}
      cycle P {every} }}"""


def drawn(seed):
    draw = random.Random(seed)
    spots = dict(zip(("W1", "W2", "P1", "P2", "P3"), draw.sample(range(2, 12, 2), 5)))
    speeds = {"H1": draw.choice((1, 2)), "H2": draw.choice((1, 2))}
    figures = spots, speeds, draw.randint(15, 50), draw.randint(40, 110), draw.choice((5, 15, 60))
    return figures, draw.randint(35, 85)


def reaches(figures, size, seconds):
    names = ("H1", "H2"), ("W1", "W2"), ("P1", "P2", "P3")
    for layout in product(*map(combinations, names, size)):
        (line,) = timeway.parse(text(figures, *layout, size[3], f"every ..{seconds}"))
        if any_schedule(lambda line=line: line, Budget(Options(workers=1))).found:
            return True
    return False


def size_of(counts):
    return (*counts.hoists.values(), *counts.baths.values(), *counts.resources.values())


@pytest.mark.parametrize("seed", [0, 1, 2, 6, 8, 10])
def test_the_designs_are_those_of_trying_every_one(seed):
    figures, seconds = drawn(seed)
    good = {size for size in product((1, 2), (1, 2), (1, 2, 3), (1, 2, 3)) if reaches(figures, size, seconds)}
    least = {size for size in good if not any(all(map(int.__le__, other, size)) for other in good - {size})}
    (line,) = timeway.parse(text(figures))
    quote = timeway.least_designs(line, 3600 / seconds, workers=1)
    assert {size_of(design) for design in quote.designs} == least
    assert not quote.unsettled
    for design in quote.designs:
        assert design.objective <= seconds
        assert not timeway.verify(quote.applied_to(line, design), design.result)
        assert len(design.smaller) == sum(count > 1 for count in size_of(design))
        assert all(less.verdict != "not_found" for less in design.smaller)
    assert not good & {size_of(less) for less in quote.ruled_out}


def every_build(line):
    """Each choice of hoists, baths and units, with no bound and no dominance."""

    def choices(parts):
        return [[part.name for part in kept] for n in range(len(parts)) for kept in combinations(parts, n + 1)]

    hoists, baths = rails(line), {group.name: line.baths(group.name) for group in line.groups}
    for fleet, tanks, units in product(
        product(*map(choices, hoists.values())),
        product(*map(choices, baths.values())),
        product(*(range(1, resource.count + 1) for resource in line.resources)),
    ):
        counts = {resource.name: count for resource, count in zip(line.resources, units)}
        kept = dict(zip(hoists, fleet)), dict(zip(baths, tanks)), counts
        yield (*map(len, fleet), *map(len, tanks), *units), partial(built, line, *kept)


@settings(max_examples=max(1, settings().max_examples // 4))
@given(
    lines(max_tanks=4, max_moves=6, max_hoists=2, features={*PLANT_FEATURES, *FEATURES["lines"]}),
    st.sampled_from((1, 1.2, 2)),
)
def test_no_design_of_a_generated_plant_is_missed(line, ease):
    best = timeway.solve(line, workers=1, work_limit=0.5).objective or 100
    quote = timeway.least_designs(line, 3600 * len(line.cycle.carriers) / (best * ease), workers=1, time_limit=5)
    assert designs_report(line, quote)
    assert not any(timeway.verify(quote.applied_to(line, design), design.result) for design in quote.designs)
    for size, build in () if quote.unsettled else every_build(required(line, quote.cycle_time, quote.margin)):
        if not any(all(map(int.__le__, size_of(design), size)) for design in quote.designs):
            assert not any_schedule(build, Budget(Options(work_limit=0.5))).found, size


BATHS = """line Dip { station Load; tank A; tank B; tank C; station Unload; travel empty 1 s loaded 2 s
  group Bath: A, B, C; resource Power count 50
  recipe P { Load; Bath 100..140 uses Power; Unload }
  recipe Idle { Load; A 5 uses Power uses Power uses Power; Unload }
  cycle P }"""


def dip(source=BATHS):
    return timeway.parse(source)[0]


def test_one_fewer_is_refuted_with_its_reason():
    quote = timeway.least_designs(dip(), 50, prices={"hoist": 100, "Bath": 10})
    (design,) = quote.designs
    assert (quote.status, size_of(design), design.price) == ("optimal", (1, 2, 2), 120)
    assert [(less.fewer, less.verdict) for less in design.smaller] == [("Bath", "impossible"), ("Power", "impossible")]
    assert "Power is needed for 100 s" in design.smaller[1].reason
    assert "no price is given for Power" in quote.notes[0]


def test_a_margin_can_cost_a_bath():
    assert [size_of(timeway.least_designs(dip(), 30, margin=m).designs[0]) for m in (0, 15)] == [(1, 1, 1), (1, 2, 2)]
    assert not timeway.least_designs(dip(), 30, margin=30).designs


@pytest.mark.parametrize("throughput", [200, 1e6])
def test_too_much_is_proved_impossible(throughput):
    quote = timeway.least_designs(dip(), throughput)
    assert (quote.status, quote.designs, len(quote.ruled_out)) == ("infeasible", (), 1)


def test_no_time_proves_nothing():
    quote = timeway.least_designs(dip(), 50, time_limit=0)
    assert (quote.status, len(quote.unsettled)) == ("unknown", 1)
    assert timeway.least_designs(dip(), 50, time_limit=float("inf")).status == "optimal"


def test_a_bath_that_another_step_needs_stays_open():
    line = dip(
        BATHS.replace("Bath 100..140 uses Power;", "A 5..50; Bath 20..140;").replace("Bath: A, B,", "Bath: B, A,")
    )
    quote = timeway.least_designs(line, 10)
    assert [size_of(design) for design in quote.designs] == [(1, 1, 1)]
    assert not timeway.verify(quote.applied_to(line, quote.designs[0]), quote.designs[0].result)


def test_a_lone_hoist_gets_its_neighbours_reach():
    line = dip("""line Z { station Load at 0 m; tank T at 4 m; station Unload at 8 m; clearance 1 m
      hoist A { speed 1 m/s; lift 2 s; lower 2 s; reach 0 m .. 4 m }
      hoist B { speed 1 m/s; lift 2 s; lower 2 s; reach 4 m .. 8 m }
      recipe P { Load; T 30..40; Unload }; cycle P }""")
    assert [design.hoists for design in timeway.least_designs(line, 30).designs] == [{"Z": 1}]


@pytest.mark.parametrize(
    ("asked", "told"),
    [({"throughput": 0}, "throughput"), ({"prices": {"Bth": 1}}, "Bath"), ({"prices": {"hoist": -1}}, "price of")],
)
def test_bad_demands_are_refused(asked, told):
    with pytest.raises(InputError, match=told):
        timeway.least_designs(dip(), **{"throughput": 10, **asked})


def test_the_command(tmp_path, capsys):
    from timeway.cli import main

    def run(*more):
        with pytest.raises(SystemExit) as stop:
            raise SystemExit(main(["size", str(tmp_path / "dip.hsp"), *more]))
        return stop.value.code, capsys.readouterr().out

    (tmp_path / "dip.hsp").write_text(BATHS)
    code, out = run("--throughput", "50", "--json")
    (design,) = json.loads(out)["results"][0]["designs"]
    assert (code, design["hoists"], design["baths"], design["resources"]) == (0, {"Dip": 1}, {"Bath": 2}, {"Power": 2})
    assert design["objective"] <= 72
    assert "1 Bath bath  proved impossible" in run("--throughput", "50", "--margin", "2 s", "--price", "bath=9")[1]
    for bad in (["--margin", "5"], ["--throughput", "5", "--cycle-time", "5"], ["--throughput", "5", "--price", "x"]):
        assert run(*bad)[0] == 2


@pytest.mark.parametrize("seed", range(10))
def test_a_rail_alone_is_never_slower_than_the_plant(seed):
    draw = random.Random(seed)
    soak, plate, ride = draw.randint(5, 60), draw.randint(5, 90), draw.randint(0, 20)
    line = dip(f"""line U {{
      rail Front {{ station Load at 0 m slots 1; tank Clean at 2 m; hoist A {{ speed 1 m/s; lift 5 s; lower 5 s }} }}
      rail Back {{ station Unload at 0 m; tank Plate at 2 m; hoist B {{ speed 1 m/s; lift 5 s; lower 5 s }} }}
      shuttle X {{ berth Front at 4 m; berth Back at 4 m; ride {ride} s }}
      resource Operator count 1
      recipe P {{ Load 9 uses Operator; Clean {soak}..{soak + 9}; X ..60; Plate {plate}..99; Unload 5 uses Operator }}
      recipe Q {{ Load; X ..60; Plate {plate}..99; X ..60; Clean 5..50; Load }}
      cycle P{", Q" * (seed % 2)} }}""")
    best = timeway.solve(line, workers=1).objective
    assert all(timeway.solve(alone(line, rail), workers=1).objective <= best for rail in ("Front", "Back"))
    (design,) = timeway.least_designs(line, 3600 * len(line.cycle.carriers) / best, workers=1).designs
    assert (design.hoists, design.objective) == ({"Front": 1, "Back": 1}, best)
