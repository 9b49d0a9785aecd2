"""Builds the compiled kernel. Everything else about the package is in pyproject.toml."""

import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Cython finds a module's declarations by its installed name, so it works on a copy in the installed shape.
STAGE = Path("build", "cython")
TOP_LEVEL = ("timeway", "dsl", "engine", "examples", "grammars")
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
    "show_performance_hints": False,
}
# For .ci/checked. Cython checks the indices of typed arrays; the sanitizers check raw pointers and arithmetic.
CHECKED = os.environ.get("TIMEWAY_CHECKED") == "1"
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"] if CHECKED else []
FLAGS = ["-Og", "-g1", "-fno-wrapv", *SANITIZERS] if CHECKED else ["-O3", "-g0", "-fno-math-errno"]
FLAGS += ["-ffp-contract=off"]  # or arm64 would fuse a * b + c, and round it otherwise than x86 does
# With no C compiler an install goes on, and lines are solved on CP-SAT. A wheel for others must be whole.
REQUIRED = CHECKED or os.environ.get("TIMEWAY_REQUIRE_KERNELS") == "1"


def staged(source: Path) -> Path:
    copy = STAGE / "timeway" / source
    copy.parent.mkdir(parents=True, exist_ok=True)
    code = source.read_bytes()
    if CHECKED:
        code = re.sub(rb"(boundscheck|initializedcheck)=False", rb"\1=True", code)
    if not copy.exists() or copy.read_bytes() != code:
        copy.write_bytes(code)
    for package in copy.relative_to(STAGE).parents[:-1]:
        if not (STAGE / package / "__init__.py").exists():
            (STAGE / package / "__init__.py").touch()
    return copy


def kernels() -> list[Extension]:
    declarations = [staged(path) for path in sorted(Path("engine").rglob("*.pxd"))]
    headers = [staged(path) for path in Path("engine").rglob("*.h")]
    extensions = [
        Extension(
            ".".join(declaration.relative_to(STAGE).with_suffix("").parts),
            [str(staged(declaration.relative_to(STAGE / "timeway").with_suffix(".py")))],
            include_dirs=[str(header.parent) for header in headers],
            depends=[str(header) for header in headers],
            extra_compile_args=[] if sys.platform == "win32" else FLAGS,
            extra_link_args=SANITIZERS,
        )
        for declaration in declarations
    ]
    compiled = cythonize(extensions, include_path=[str(STAGE)], compiler_directives=DIRECTIVES, quiet=True)
    for extension in compiled:
        extension.optional = not REQUIRED
    return compiled


def packages() -> list[str]:
    """Found in the real folders: the links in timeway/ are for editors, and Windows may not make them."""
    folders = [file.parent for top in TOP_LEVEL for file in Path(top).rglob("__init__.py")]
    return sorted({".".join(("timeway", *folder.parts[folder.parts[0] == "timeway" :])) for folder in folders})


setup(packages=packages(), ext_modules=kernels(), options={"build_ext": {"parallel": os.cpu_count() or 1}})
