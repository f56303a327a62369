"""The public name of the report's Matplotlib charts."""

from .report.plots import convergence, costs, fleet_use, gantt, route_map, stages, stock, stowage

__all__ = ["convergence", "costs", "fleet_use", "gantt", "route_map", "stages", "stock", "stowage"]
