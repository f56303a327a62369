"""A verdict as text that a planner can read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..problem import Instance
from ..problem.dates import show_time
from ..report.views import cargo_text, losses, outage_text
from ..verifier.verdict import Verdict, Violation
from .terminal import say, say_table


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

    for voyage in verdict.voyages:
        for call in voyage.stops:
            label = [voyage.ship, str(voyage.number)] if call is voyage.stops[0] else ["", ""]
            work = "load" if call.loading else "discharge"
            yield [*label, call.port, work, *times(call.passage.arrival, call.start, call.end), cargo_text(call)]
        if home := voyage.homeward:
            yield ["", "", home.destination, "return", *times(home.arrival, None, None), ""]


def say_losses(instance: Instance, verdict: Verdict) -> None:
    losing = losses(verdict)
    if not losing:
        if verdict.stocks:
            say("", "No silo runs dry or overflows.")
        return
    lost, cost = _titled("Lost", instance.units.quantity), _titled("Cost", instance.units.money)
    rows = (
        [stock.port, stock.product, f"{stock.lost:,.2f}", f"{stock.cost:,.2f}", outage_text(instance, stock)]
        for stock in losing
    )
    say("", "Stock-outs and overflows")
    say_table(["Port", "Product", lost, cost, _titled("When", _time_unit(instance))], rows, [lost, cost])


def say_costs(instance: Instance, verdict: Verdict) -> None:
    amount = _titled("Cost", instance.units.money)
    rows = [[part, f"{cost:,.2f}"] for part, cost in verdict.costs.items() if cost >= 0.005]
    say("")
    say_table(["Part", amount], [*rows, ["total", f"{verdict.cost:,.2f}"]], [amount])


def say_violations(violations: Sequence[Violation]) -> None:
    say(*(f"  - {violation}" for violation in violations))
