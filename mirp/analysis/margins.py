"""A cause is a proof only if it holds by more than the verifier forgives."""

from __future__ import annotations

from ..verifier.measures import tolerance

# More than the comparisons that one call passes through, each of which may use up its tolerance.
COMPARISONS = 10


def leeway(size: float, calls: int = 1) -> float:
    """The most that the tolerances add up to over this many calls."""
    return calls * COMPARISONS * tolerance(size)


def beyond(value: float, limit: float, calls: int = 1) -> bool:
    """`value > limit`, by more than that."""
    return value > limit + leeway(limit, calls)
