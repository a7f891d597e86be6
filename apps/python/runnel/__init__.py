"""Runnel from Python: run or step a case, and read, sample and plot its results.

    import runnel
    result = runnel.run(runnel.example("rayleigh_channel"), set={"parameters.Re": 20})
    print(result.trace["control.u"])
    result.plot("velocity")
"""

from pathlib import Path

from . import _core
from .errors import BadInput, Error, Interrupted, SolveFailed, UnknownName, WriteFailed
from .fields import Fields
from .process import rank, ranks
from .result import Report, Result, load
from .simulation import Simulation, run
from .table import Table

__all__ = [
    "BadInput", "Error", "Fields", "Interrupted", "Report", "Result", "Simulation", "SolveFailed",
    "Table", "UnknownName", "WriteFailed", "example", "examples", "load", "rank", "ranks", "run",
]
__version__ = _core.version()


def examples() -> dict[str, str]:
    """The titles of the cases that come with Runnel, by name."""
    return _core.examples()


def example(name: str) -> Path:
    """The file of a case that comes with Runnel."""
    return Path(_core.example(name))
