"""A verdict as text that a planner can read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..io.remarks import deliveries_text, remarks, show_span
from ..problem import Instance
from ..problem.dates import show_time
from ..problem.kinds import AnyInstance
from ..report.views import cargo_text, costs_shown, dips, is_short, losses, orders_short_first, outage_text, spans_text
from ..solving.changes import Change
from ..verifier.verdict import StockTimeline, Verdict, Violation
from .terminal import say, say_table

MOST_ORDERS_LISTED = 30
"""Of more than this, only those not met in full are listed."""


def _titled(title: str, unit: str | None) -> str:
    return f"{title} ({unit})" if unit else title


def _time_unit(instance: Instance) -> str | None:
    return None if instance.calendar_start else instance.units.time


def say_schedule(instance: Instance, verdict: Verdict) -> None:
    if not verdict.voyages:
        say("", "No ship sails.")
        return
    times = [] if instance.is_delivery else [_titled(t, _time_unit(instance)) for t in ("Arrive", "Start", "End")]
    cargo = _titled("Cargo by [compartment]", instance.units.quantity)
    say("")
    say_table(["Ship", "Voyage", "Port", "Work", *times, cargo], _schedule_rows(instance, verdict), ["Voyage", *times])
    sailing = {voyage.ship for voyage in verdict.voyages}
    if unused := [ship.name for ship in instance.ships if ship.name not in sailing]:
        say(f"Not used: {', '.join(unused)}")


def _schedule_rows(instance: Instance, verdict: Verdict) -> Iterator[list[str]]:
    def times(*moments: float | None) -> list[str]:
        return [] if instance.is_delivery else ["" if t is None else show_time(instance, t) for t in moments]

    said = remarks(instance, verdict)
    for voyage in verdict.voyages:
        for call in voyage.stops:
            label = [voyage.ship, str(voyage.number)] if call is voyage.stops[0] else ["", ""]
            work = "load" if call.loading else "discharge"
            cargo = "; ".join(filter(None, (cargo_text(call), next(said))))
            yield [*label, call.port, work, *times(call.passage.arrival, call.start, call.end), cargo]
        if home := voyage.homeward:
            yield ["", "", home.destination, "return", *times(home.arrival, None, None), ""]


def say_changes(instance: Instance, changes: Sequence[Change]) -> None:
    if changes:
        say("", "Changes from the starting plan, with each voyage's first start and each call's quantity")
        say_table(["Ship", "Change", "Before", "After"], (change.cells(instance) for change in changes), [])


def say_losses(instance: Instance, verdict: Verdict) -> None:
    """How well the customers are served: stock-outs and overflows, dips into safety stock, and orders."""
    if lost := [(stock, stock.lost, stock.cost, outage_text(instance, stock)) for stock in losses(verdict)]:
        _say_silos(instance, "Stock-outs and overflows", "Lost", lost)
    elif verdict.stocks:
        say("", "No silo runs dry or overflows.")
    if low := [(s, s.safety_demand, s.safety_cost, spans_text(instance, s.safety_spans)) for s in dips(verdict)]:
        _say_silos(instance, "At or below the safety stock", "Demand meanwhile", low)
    if verdict.orders:
        _say_orders(instance, verdict)


def _say_silos(instance: Instance, title: str, what: str, silos: list[tuple[StockTimeline, float, float, str]]) -> None:
    numbers = _titled(what, instance.units.quantity), _titled("Cost", instance.units.money)
    rows = ([stock.port, stock.product, f"{amount:,.2f}", f"{cost:,.2f}", when] for stock, amount, cost, when in silos)
    say("", title)
    say_table(["Port", "Product", *numbers, _titled("When", _time_unit(instance))], rows, numbers)


def _say_orders(instance: Instance, verdict: Verdict) -> None:
    orders = orders_short_first(verdict)
    short = [order for order in orders if is_short(order)]
    say("", f"Orders: {len(orders) - len(short)} of {len(orders)} met in full")
    rows = [
        [
            *(order.port, order.product, show_span(instance, order.earliest, order.latest)),
            *(f"{number:,.2f}" for number in (order.quantity, order.delivered, order.missing, order.cost)),
            deliveries_text(instance, order),
        ]
        for order in (orders if len(orders) <= MOST_ORDERS_LISTED else short)
    ]
    numbers = _titled("Ordered", instance.units.quantity), "Delivered", "Missing", _titled("Cost", instance.units.money)
    if rows:
        say_table(["Port", "Product", _titled("Laycan", _time_unit(instance)), *numbers, "Deliveries"], rows, numbers)


def say_costs(instance: AnyInstance, verdict: Verdict) -> None:
    amount = _titled("Cost", instance.units.money)
    rows = [[part, f"{cost:,.2f}"] for part, cost in costs_shown(verdict).items()]
    say("")
    say_table(["Part", amount], [*rows, ["total", f"{verdict.cost:,.2f}"]], [amount])


def say_violations(violations: Sequence[Violation]) -> None:
    say(*(f"  - {violation}" for violation in violations))
