"""A simulation as tables, for the terminal and the report."""

from __future__ import annotations

from dataclasses import astuple

from ..planning.spread import Simulation
from ..problem.dates import show_time, time_heading
from .tables import Table


def risk_tables(found: Simulation) -> list[Table]:
    """Those that have something to show."""
    instance, titled = found.instance, found.instance.units.titled
    spread = ["Planned", "Mean", "Deviation", "5%", "Median", "95%", "Worst"]
    figures = {titled("Cost", "money"): found.cost, titled("Loss", "quantity"): found.loss}
    by_silo = ["Runs dry", "Ends short", titled("Mean loss", "quantity")]
    by_call = ["Too late", titled("Added loss", "quantity"), titled("Mean delay", "time")]
    tables = [
        Table(
            "Cost and loss over the runs",
            ["", *spread],
            spread,
            [[name, *(f"{value:,.2f}" for value in astuple(values))] for name, values in figures.items()],
        ),
        Table(
            "Silos that may run dry, overflow or end under their final stock, and orders that may fall short",
            ["Port", "Product", *by_silo],
            by_silo,
            [
                [s.port, s.product, f"{s.chance:.1%}", f"{s.chance_short:.1%}", f"{s.mean_loss:,.2f}"]
                for s in found.silos
                if s.mean_loss
            ],
        ),
        Table(
            "The calls that matter most",
            ["Ship", "Port", time_heading(instance, "Planned start"), *by_call],
            by_call,
            [
                [
                    *(call.ship, call.port, show_time(instance, call.start)),
                    *(f"{call.chance:.1%}", f"{call.added_loss:,.2f}", f"{call.mean_delay:,.2f}"),
                ]
                for call in found.calls
            ],
        ),
    ]
    return [table for table in tables if table.rows]
