"""The contract between `solve` and a method, and the registry that finds methods by name."""

from .contract import Method, Outcome, Parameters, Progress, Run

__all__ = ["Method", "Outcome", "Parameters", "Progress", "Run"]
