"""The editable install finds any folder, so a package left off the list would be missed only in a wheel."""

import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

from cli_support import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PROJECT, SETUP = PYPROJECT["project"], PYPROJECT["tool"]["setuptools"]


def package_files(pattern):
    for package, folder in SETUP["package-dir"].items():
        for path in (ROOT / folder).rglob(pattern):
            yield ".".join((package, *path.relative_to(ROOT / folder).parent.parts)), path


def test_every_folder_of_source_is_a_package():
    assert {package for package, _ in package_files("*.py")} == {package for package, _ in package_files("__init__.py")}


def test_everything_installs_inside_timeway():
    assert {package.split(".")[0] for package in SETUP["package-dir"]} == {"timeway"}


def test_files_read_at_run_time_are_shipped():
    data = SETUP["package-data"]
    shipped = {
        path
        for package, init in package_files("__init__.py")
        for pattern in (*data["*"], *data.get(package, ()))
        for path in init.parent.glob(pattern)
    }
    patterns = ("*.lark", "*.hsp", "*.csv", "*.css", "*.js", "*.json", "*.pxd", "py.typed")
    needed = {path for pattern in patterns for _, path in package_files(pattern)}
    assert needed
    assert needed - shipped == set()


def test_a_sweep_worker_has_numpy_and_an_idle_standard_input_before_it_listens():
    """On Windows, loading a library hangs while another thread reads standard input."""
    code = """if True:
        import os, sys
        from timeway.sweeping import worker
        worker._listen = lambda *_: os._exit("numpy" not in sys.modules or os.read(0, 1) != b"")
        worker.main()"""
    assert subprocess.run([sys.executable, "-c", code], input=b"job", timeout=100).returncode == 0


def test_every_requirement_has_a_floor():
    needs = [*PROJECT["dependencies"], *(need for extra in PROJECT["optional-dependencies"].values() for need in extra)]
    assert [need for need in needs if ">=" not in need and not need.startswith("timeway[")] == []


def test_every_library_that_is_imported_is_required():
    extras = [need for name, extra in PROJECT["optional-dependencies"].items() if name != "dev" for need in extra]
    required = {re.split(r"[\[>]", need)[0] for need in PROJECT["dependencies"] + extras}
    owners = packages_distributions()
    pattern = r"^ *(?:import ([\w.]+)(?: as \w+)?(?:  #.*)?$|from ([\w.]+) import )"
    found = (found for _, path in package_files("*.py") for found in re.findall(pattern, path.read_text("utf-8"), re.M))
    imported = {"".join(names).split(".")[0] for names in found} - {"timeway", *sys.stdlib_module_names}
    # Cython is for the build; the others come with dask[distributed] and pygls.
    imported -= {"cython", "distributed", "lsprotocol"}
    assert {
        name for name in imported if not required & {o.replace("_", "-") for o in owners.get(name, [name])}
    } == set()
