"""The import boundaries. Imports inside functions and under TYPE_CHECKING count too."""

import graphlib
from itertools import permutations

import grimp
import pytest

from timeway.kinds import KINDS

LINE = "timeway.engine.line"
# From the top down. The names in one layer may import each other.
LINE_LAYERS = (("analysis", "live"), ("solve",), ("solvers",), ("schedule",), ("model",), ("problem",), ("result",))


@pytest.fixture(scope="module")
def imports():
    """What each module imports directly."""
    graph = grimp.build_graph("timeway", cache_dir=None)
    if "timeway.engine" not in graph.modules:
        pytest.skip("this checkout has no links from timeway/ to the other folders")
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def under(imports, *packages):
    """The modules of some packages. A name that matches nothing would make its rule empty, so it fails."""
    found = [{module for module in imports if f"{module}.".startswith(f"{package}.")} for package in packages]
    assert all(found), packages
    return set().union(*found)


def crossings(imports, sources, forbidden):
    return sorted(f"{source} -> {target}" for source in sources for target in imports[source] & forbidden)


def reached(imports, sources):
    found, waiting = set(sources), list(sources)
    while waiting:
        new = imports[waiting.pop()] - found
        found |= new
        waiting += new
    return found


def test_the_front_door_the_engine_and_the_language_import_one_way(imports):
    language, engine = under(imports, "timeway.dsl", "timeway.grammars"), under(imports, "timeway.engine")
    assert crossings(imports, language, set(imports) - language) == []
    assert crossings(imports, engine, set(imports) - language - engine) == []


def test_the_layers_of_the_line_engine_import_one_way(imports):
    above, upward = set(), []
    for names in LINE_LAYERS:
        layer = under(imports, *(f"{LINE}.{name}" for name in names))
        upward += crossings(imports, layer, above)
        above |= layer
    assert upward == []
    assert under(imports, LINE) - above - under(imports, f"{LINE}.verify") == {LINE}, "a module is in no layer"


def test_no_imports_run_in_a_circle(imports):
    # The package itself imports nothing when it runs: it only lists its lazy names for type checkers.
    graphlib.TopologicalSorter(imports | {"timeway": set()}).prepare()


def test_no_kind_imports_another(imports):
    own = {kind: under(imports, *(f"timeway.{top}.{kind}" for top in ("dsl", "engine", "output"))) for kind in KINDS}
    # These name every kind, to choose among them. Any other way round counts.
    choosers = {"timeway", "timeway.api", "timeway.kinds"}
    for one, other in permutations(KINDS, 2):
        used = reached(imports | dict.fromkeys(choosers, frozenset()), own[one]) - choosers
        assert crossings(imports, used - own[other], own[other]) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_verifier_reads_only_the_description_and_the_result(imports, kind):
    engine = f"timeway.engine.{kind}"
    verifier = under(imports, f"{engine}.verify", *[f"{engine}.tally"] * (kind == "warehouse"))
    allowed = verifier | {f"{engine}.result", "timeway.engine.result"}
    assert crossings(imports, allowed, under(imports, "timeway.engine") - allowed) == []
