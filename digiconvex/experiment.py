"""Monte Carlo experiments: how often is a random set digital convex?"""

from ._experiment.results import Result, Sweep
from ._experiment.runner import load, run, sweep

__all__ = ["Result", "Sweep", "load", "run", "sweep"]
