"""A verdict as text that a planner can read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..analysis.totals import speed_heading
from ..io.remarks import deliveries_text, remarks, show_span
from ..problem import Instance
from ..problem.dates import show_time, time_heading
from ..problem.kinds import AnyInstance
from ..report.tables import capital, fuel_by_ship, shown
from ..report.views import (
    cargo_text,
    costs_shown,
    dips,
    losses,
    orders_short_first,
    outage_text,
    running_dry,
    spans_text,
)
from ..solving.changes import Change
from ..verifier.measures import Measure, Timing, amount
from ..verifier.verdict import Passage, StockTimeline, Verdict, VerifiedCall, Violation
from .terminal import say, say_table

MOST_ORDERS_LISTED = 30
"""Of more than this, only those not met in full are listed."""


def say_schedule(instance: Instance, verdict: Verdict) -> None:
    if not verdict.voyages:
        say("", "No ship sails.")
        return
    numbers = [] if instance.is_delivery else [time_heading(instance, t) for t in ("Arrive", "Start", "End")]
    numbers = [capital(speed_heading(instance.units)), *numbers] if instance.chooses_speeds else numbers
    numbers += ["Draft"] if instance.has_varying_drafts else []
    header = ["Ship", "Voyage", "Port", "Work", *numbers, instance.units.titled("Cargo by [compartment]", "quantity")]
    say("")
    say_table(header, _schedule_rows(instance, verdict), ["Voyage", *numbers])
    sailing = {voyage.ship for voyage in verdict.voyages}
    if unused := [ship.name for ship in instance.ships if ship.name not in sailing]:
        say(f"Not used: {', '.join(unused)}")


def _schedule_rows(instance: Instance, verdict: Verdict) -> Iterator[list[str]]:
    def numbers(way: Passage, call: VerifiedCall | None) -> list[str]:
        moments = () if instance.is_delivery else (way.arrival, *((call.start, call.end) if call else (None, None)))
        times = ["" if time is None else show_time(instance, time) for time in moments]
        draft = [shown(call.draft if call else None, 2)] if instance.has_varying_drafts else []
        return [shown(way.speed), *times, *draft] if instance.chooses_speeds else [*times, *draft]

    said = remarks(instance, verdict)
    for voyage in verdict.voyages:
        for call in voyage.stops:
            label = [voyage.ship, str(voyage.number)] if call is voyage.stops[0] else ["", ""]
            work = "load" if call.loading else "discharge"
            cargo = "; ".join(filter(None, (cargo_text(call), "locked" if call.locked else "", next(said))))
            yield [*label, call.port, work, *numbers(call.passage, call), cargo]
        if home := voyage.homeward:
            yield ["", "", home.destination, "return", *numbers(home, None), ""]


def say_changes(instance: Instance, changes: Sequence[Change]) -> None:
    if changes:
        say("", "Changes from the starting plan, with each voyage's first start and each call's quantity")
        say_table(["Ship", "Change", "Before", "After"], (change.cells(instance) for change in changes), [])


def say_moves(instance: Instance, changes: Sequence[Change]) -> None:
    """Call by call, where the routes are the same. What was left blank has not moved."""
    rows, timing, cargo = [], Timing.of(instance), Measure.of_cargo(instance)
    for change in changes:
        for old, new in zip(change.before, change.after, strict=True):
            before, now = (sum(transfer.quantity for transfer in call.transfers) for call in (old, new))
            shifted = old.start is not None and timing.differs(old.start, new.start or 0.0)
            if shifted or (old.transfers and cargo.differs(before, now)):
                starts = ("" if call.start is None else show_time(instance, call.start) for call in (old, new))
                rows.append([change.ship, new.port, *starts, shown(before if old.transfers else None), shown(now)])
    if rows:
        numbers = [instance.units.titled("Quantity before", "quantity"), "Quantity now"]
        say("", "Calls that moved")
        say_table(["Ship", "Port", time_heading(instance, "Start before"), "Start now", *numbers], rows, numbers)


def say_losses(instance: Instance, verdict: Verdict) -> None:
    """How well the customers are served: stock-outs and overflows, dips into safety stock, and orders."""
    dry, lost = running_dry(verdict), losses(verdict)
    if verdict.stocks and not dry:
        say("", "No silo runs dry or overflows.")
    for title, stocks in (
        ("Stock-outs and overflows", dry),
        ("Under the final stock", [s for s in lost if s not in dry]),
    ):
        if stocks:
            _say_silos(instance, title, "Lost", [(s, s.lost, s.cost, outage_text(instance, s)) for s in stocks])
    if low := [(s, s.safety_demand, s.safety_cost, spans_text(instance, s.safety_spans)) for s in dips(verdict)]:
        _say_silos(instance, "At or below the safety stock", "Demand meanwhile", low)
    if verdict.orders:
        _say_orders(instance, verdict)


def _say_silos(instance: Instance, title: str, what: str, silos: list[tuple[StockTimeline, float, float, str]]) -> None:
    numbers = instance.units.titled(what, "quantity"), instance.units.titled("Cost", "money")
    rows = ([stock.port, stock.product, amount(lost), amount(cost), when] for stock, lost, cost, when in silos)
    say("", title)
    say_table(["Port", "Product", *numbers, time_heading(instance, "When")], rows, numbers)


def _say_orders(instance: Instance, verdict: Verdict) -> None:
    orders = orders_short_first(verdict)
    short = [order for order in orders if order.is_short]
    say("", f"Orders: {len(orders) - len(short)} of {len(orders)} met in full")
    rows = [
        [
            *(order.port, order.product, show_span(instance, order.earliest, order.latest)),
            *(f"{number:,.2f}" for number in (order.quantity, order.delivered, order.missing, order.cost)),
            deliveries_text(instance, order),
        ]
        for order in (orders if len(orders) <= MOST_ORDERS_LISTED else short)
    ]
    numbers = (
        instance.units.titled("Ordered", "quantity"),
        "Delivered",
        "Missing",
        instance.units.titled("Cost", "money"),
    )
    if rows:
        say_table(["Port", "Product", time_heading(instance, "Laycan"), *numbers, "Deliveries"], rows, numbers)


def say_fuel(instance: Instance, verdict: Verdict) -> None:
    if instance.burns_fuel and verdict.voyages:
        table = fuel_by_ship(instance, verdict)
        say("")
        say_table(table.header, table.rows, table.numbers)


def say_costs(instance: AnyInstance, verdict: Verdict) -> None:
    title = instance.units.titled("Cost", "money")
    rows = [[part, amount(cost)] for part, cost in costs_shown(verdict).items()]
    say("")
    say_table(["Part", title], [*rows, ["total", amount(verdict.cost)]], [title])


def say_violations(violations: Sequence[Violation]) -> None:
    say(*(f"  - {violation}" for violation in violations))
