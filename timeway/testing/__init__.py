"""For testing a scheduler or PLC logic: strategies that make blocks, and assertions that judge schedules.

Only the strategies and the state machine for dispatchers need Hypothesis.
"""

import importlib
from typing import TYPE_CHECKING

from timeway.testing._assertions import assert_clearance, assert_feasible, assert_windows
from timeway.testing._features import FEATURES, PLANT_FEATURES

__all__ = [
    "FEATURES",
    "PLANT_FEATURES",
    "assert_clearance",
    "assert_feasible",
    "assert_windows",
    "batches",
    "conveyors",
    "dispatcher_machine",
    "flowracks",
    "lines",
    "warehouses",
    "workshops",
]

if TYPE_CHECKING:
    from timeway.testing._dispatching import dispatcher_machine
    from timeway.testing._strategies import batches, conveyors, flowracks, lines, warehouses, workshops
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'timeway.testing' has no attribute {name!r}")
        try:
            importlib.import_module("hypothesis")
        except ImportError:
            message = f"timeway.testing.{name} needs Hypothesis; install it with `pip install 'timeway[testing]'`"
            raise ModuleNotFoundError(message, name="hypothesis") from None
        home = "_dispatching" if name == "dispatcher_machine" else "_strategies"
        return getattr(importlib.import_module(f"timeway.testing.{home}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
