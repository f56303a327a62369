"""Now in `papers/dispatch`."""

from ..papers.dispatch.simulation import Simulation

__all__ = ["Simulation"]
