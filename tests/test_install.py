"""The editable install finds any folder, so a package left off the list would be missed only in a wheel."""

import tomllib

from cli_support import ROOT

SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


def package_files(pattern):
    for package, folder in SETUP["package-dir"].items():
        for path in (ROOT / folder).rglob(pattern):
            yield ".".join((package, *path.relative_to(ROOT / folder).parent.parts)), path


def test_the_package_list_matches_the_folders():
    assert sorted(SETUP["packages"]) == sorted({package for package, _ in package_files("*.py")})


def test_everything_installs_inside_timeway():
    assert {package.split(".")[0] for package in SETUP["packages"]} == {"timeway"}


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
