"""Hoist scheduling for plating lines. The names in `__all__` are the public API; each is imported on first use."""

import os

# Nothing is imported that Python has not loaded by itself: the command cannot yet catch Ctrl-C.
TYPE_CHECKING = False

# In a checkout, this folder hides the editable install's mapping of dsl/, engine/ and grammars/.
if not os.path.isdir(os.path.join(__path__[0], "dsl")):
    import pkgutil

    __path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "0.1.0"

_HOMES = {
    "api": ("load", "parse", "solve", "verify"),
    "analyses": (
        "best_multiple",
        "explain",
        "fewest_hoists",
        "least_designs",
        "mixing_gain",
        "most_robust",
        "move_orders",
        "safety",
    ),
    "commissioning": ("changeover",),
    "dispatching": ("Dispatcher",),
    "formatting": ("dumps",),
    "io.importing": ("import_tables",),
    "output.files": ("write",),
    "replanning": ("replan",),
    "replaying": ("verify_shift",),
    "retiming": ("retime",),
    "simulating": ("simulate",),
    "sweeping.running": ("sweep",),
    "io.json.reading": ("from_json",),
    "io.json.writing": ("to_json",),
    "dsl.faults": ("Fault", "InputError"),
    "dsl.reading": ("Block",),
    "dsl.window": ("Window",),
    "dsl.line.batch": ("Batch", "HoistAt", "Job", "OnLine", "Outage", "Run"),
    "dsl.line.block": ("Line",),
    "dsl.line.parts": (
        "Berth",
        "Cycle",
        "Group",
        "Hoist",
        "Rail",
        "Recipe",
        "Resource",
        "Shuttle",
        "Station",
        "Step",
        "Tank",
        "Travel",
    ),
    "engine.control": ("Progress",),
    "engine.result": ("EngineError", "Result", "Violation"),
    "engine.line.result": ("LineResult", "Move", "Ride", "Use"),
}
_MODULES = ("conveyor", "flowrack", "testing", "warehouse", "workshop")

__all__ = [
    "Batch",
    "Berth",
    "Block",
    "Cycle",
    "Dispatcher",
    "EngineError",
    "Fault",
    "Group",
    "Hoist",
    "HoistAt",
    "InputError",
    "Job",
    "Line",
    "LineResult",
    "Move",
    "OnLine",
    "Outage",
    "Progress",
    "Rail",
    "Recipe",
    "Resource",
    "Result",
    "Ride",
    "Run",
    "Shuttle",
    "Station",
    "Step",
    "Tank",
    "Travel",
    "Use",
    "Violation",
    "Window",
    "__version__",
    "best_multiple",
    "changeover",
    "dumps",
    "explain",
    "fewest_hoists",
    "from_json",
    "import_tables",
    "least_designs",
    "load",
    "mixing_gain",
    "most_robust",
    "move_orders",
    "parse",
    "replan",
    "retime",
    "safety",
    "simulate",
    "solve",
    "sweep",
    "to_json",
    "verify",
    "verify_shift",
    "write",
]

if TYPE_CHECKING:
    from timeway.analyses import (
        best_multiple,
        explain,
        fewest_hoists,
        least_designs,
        mixing_gain,
        most_robust,
        move_orders,
        safety,
    )
    from timeway.api import load, parse, solve, verify
    from timeway.commissioning import changeover
    from timeway.dispatching import Dispatcher
    from timeway.dsl.faults import Fault, InputError
    from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage, Run
    from timeway.dsl.line.block import Line
    from timeway.dsl.line.parts import (
        Berth,
        Cycle,
        Group,
        Hoist,
        Rail,
        Recipe,
        Resource,
        Shuttle,
        Station,
        Step,
        Tank,
        Travel,
    )
    from timeway.dsl.reading import Block
    from timeway.dsl.window import Window
    from timeway.engine.control import Progress
    from timeway.engine.line.result import LineResult, Move, Ride, Use
    from timeway.engine.result import EngineError, Result, Violation
    from timeway.formatting import dumps
    from timeway.io.importing import import_tables
    from timeway.io.json.reading import from_json
    from timeway.io.json.writing import to_json
    from timeway.output.files import write
    from timeway.replanning import replan
    from timeway.replaying import verify_shift
    from timeway.retiming import retime
    from timeway.simulating import simulate
    from timeway.sweeping.running import sweep
else:  # hidden from type checkers, which would otherwise accept any misspelt name

    def __getattr__(name: str) -> object:
        import importlib

        if name in _MODULES:
            return importlib.import_module(f"timeway.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"timeway.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'timeway' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
