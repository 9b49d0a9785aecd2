"""Hypothesis runs the same few examples every time; HYPOTHESIS_PROFILE=thorough runs many more."""

import os
import sys

from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=2000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# Hypothesis also draws constants that it finds in whichever source files are loaded. That differs from worker to
# worker, and with every edit, so a seeded run would not repeat.
providers = sys.modules.get("hypothesis.internal.conjecture.providers")  # old releases have none
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants
