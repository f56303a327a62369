"""Exact and heuristic methods for the Maritime Inventory Routing Problem.

The names in `__all__` are the public interface, and docs/python.md describes them.
"""

import importlib
import pkgutil
from typing import Any

# Python started in a checkout finds this folder first, and must still find mirp.models and the others.
__path__ = pkgutil.extend_path(__path__, __name__)

from .analysis.checking import check
from .generator import generate
from .io import read, read_plan, write
from .io.bundled import best_known
from .methods import Method, Outcome, Parameters, Progress, Run
from .methods.registry import method_names
from .mirplib.problem import MirplibInstance, MirplibPlan
from .planning.advancing import Advance, advance
from .planning.retiming import retime
from .planning.scenarios import Scenario, WhatIf
from .planning.simulating import simulate
from .planning.spread import Simulation
from .planning.whatif import whatif
from .problem import (
    Call,
    Cargo,
    CommittedCall,
    Compartment,
    FuelUse,
    Instance,
    Order,
    Plan,
    Port,
    Route,
    Rules,
    SeaLeg,
    Ship,
    Silo,
    Transfer,
    Units,
)
from .problem.errors import InputError, InputWarning, UnsupportedError
from .report import write_report
from .solving import solve
from .solving.changes import Change
from .solving.covering import Cover
from .solving.result import Result, Status
from .solving.rounding import Rounding
from .study import compare
from .verifier import verify
from .verifier.verdict import Verdict, Violation

__version__ = "0.2.0"
__all__ = [
    "Advance",
    "Call",
    "Cargo",
    "Change",
    "CommittedCall",
    "Compartment",
    "Cover",
    "FuelUse",
    "InputError",
    "InputWarning",
    "Instance",
    "Method",
    "MirplibInstance",
    "MirplibPlan",
    "Order",
    "Outcome",
    "Parameters",
    "Plan",
    "Port",
    "Progress",
    "Result",
    "Rounding",
    "Route",
    "Rules",
    "Run",
    "Scenario",
    "SeaLeg",
    "Ship",
    "Silo",
    "Simulation",
    "Status",
    "Transfer",
    "Units",
    "UnsupportedError",
    "Verdict",
    "Violation",
    "WhatIf",
    "advance",
    "best_known",
    "check",
    "compare",
    "generate",
    "method_names",
    "read",
    "read_plan",
    "retime",
    "simulate",
    "solve",
    "verify",
    "whatif",
    "write",
    "write_report",
]


def __getattr__(name: str) -> Any:
    # These work after a plain `import mirp`, without Pyomo, Matplotlib and numba being imported for everyone.
    if name in ("models", "plots", "toolkit"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
