"""Hypothesis profiles: `ci` is seeded and quick; HYPOTHESIS_PROFILE=deep is for runs by hand."""

import os

from hypothesis import HealthCheck, settings

common = {"deadline": None, "suppress_health_check": list(HealthCheck), "database": None, "print_blob": True}
settings.register_profile("ci", max_examples=25, derandomize=True, **common)
settings.register_profile("deep", max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", "1000")), **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "ci"))
