"""A verdict as text that a planner can read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..instance import Instance
from ..verifier.verdict import StockTimeline, Stop, Verdict, Violation, figure
from .terminal import say, say_table


def _titled(title: str, unit: str | None) -> str:
    return f"{title} ({unit})" if unit else title


def say_schedule(instance: Instance, verdict: Verdict) -> None:
    if not verdict.voyages:
        say("", "No ship sails.")
        return
    times = (
        [] if instance.is_delivery else [_titled(t, instance.units.time) for t in ("Arrive", "Start", "End")]
    )
    cargo = _titled("Cargo by [compartment]", instance.units.quantity)
    say("")
    say_table(
        ["Ship", "Voyage", "Port", "Work", *times, cargo],
        _schedule_rows(instance, verdict),
        ["Voyage", *times],
    )
    sailing = {voyage.ship for voyage in verdict.voyages}
    if unused := [ship.name for ship in instance.ships if ship.name not in sailing]:
        say(f"Not used: {', '.join(unused)}")


def _schedule_rows(instance: Instance, verdict: Verdict) -> Iterator[list[str]]:
    def times(*moments: float | None) -> list[str]:
        return [] if instance.is_delivery else ["" if t is None else f"{t:,.2f}" for t in moments]

    for voyage in verdict.voyages:
        for stop in voyage.stops:
            label = [voyage.ship, str(voyage.number)] if stop is voyage.stops[0] else ["", ""]
            work = "load" if stop.loading else "discharge"
            yield [*label, stop.port, work, *times(stop.passage.arrival, stop.start, stop.end), _cargo(stop)]
        if home := voyage.homeward:
            yield ["", "", home.destination, "return", *times(home.arrival, None, None), ""]


def _cargo(stop: Stop) -> str:
    moves = (
        f"[{t.compartment}] {figure(t.quantity)} {t.product}{' (washed)' * (t.compartment in stop.washed)}"
        for t in stop.transfers
    )
    return ", ".join(moves) or "nothing"


def say_losses(instance: Instance, verdict: Verdict) -> None:
    losing = [stock for stock in verdict.stocks if stock.lost > 0.005]
    if not losing:
        if verdict.stocks:
            say("", "No silo runs dry or overflows.")
        return
    lost, cost = _titled("Lost", instance.units.quantity), _titled("Cost", instance.units.money)
    rows = (
        [stock.port, stock.product, f"{stock.lost:,.2f}", f"{stock.cost:,.2f}", _when(instance, stock)]
        for stock in sorted(losing, key=lambda stock: -stock.cost)
    )
    say("", "Stock-outs and overflows")
    say_table(["Port", "Product", lost, cost, _titled("When", instance.units.time)], rows, [lost, cost])


def _when(instance: Instance, stock: StockTimeline) -> str:
    spans = [f"{figure(since)} to {figure(until)}" for since, until in stock.outages if until - since > 1e-4]
    state = "full" if instance.port(stock.port).is_loading else "empty"
    parts = [f"{state} {', '.join(spans)}"] if spans else []
    if stock.final_shortfall > 0.005:
        parts.append(f"ends {figure(stock.final_shortfall)} short")
    return "; ".join(parts)


def say_costs(instance: Instance, verdict: Verdict) -> None:
    amount = _titled("Cost", instance.units.money)
    rows = [[part, f"{cost:,.2f}"] for part, cost in verdict.costs.items() if cost >= 0.005]
    say("")
    say_table(["Part", amount], [*rows, ["total", f"{verdict.cost:,.2f}"]], [amount])


def say_violations(violations: Sequence[Violation]) -> None:
    say(*(f"  - {violation}" for violation in violations))
