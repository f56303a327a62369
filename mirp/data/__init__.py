"""The one reading of an instance. Models, bounds, `check` and the evaluator start from it; the verifier does not."""

from .arrays import EPSILON, NO_LIMIT, ProblemData
from .building import problem_data
from .tables import NONE

__all__ = ["EPSILON", "NONE", "NO_LIMIT", "ProblemData", "problem_data"]
