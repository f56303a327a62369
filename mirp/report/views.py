"""What the charts show, worked out once for both the HTML report and Matplotlib."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..analysis.cover import tightest
from ..analysis.totals import passages_of
from ..data.building import distance_matrix
from ..data.curves import DrainingSilo
from ..io.remarks import show_span
from ..problem import Instance, Silo
from ..verifier.measures import Timing, figure
from ..verifier.verdict import OrderOutcome, SiloCall, StockTimeline, Verdict, VerifiedCall, Voyage

# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c7a00", "#555555")
TROUBLE, CAUTION, LAYCAN = "#c62828", "#b26a00", "#3d5a80"
MOST_SPANS_LISTED = 4
# With more ships than this, a schedule's lanes are thin and its calls have no labels.
MOST_LABELLED_SHIPS = 12


def literal(name: str) -> str:
    """Matplotlib would read text between dollar signs as mathematics."""
    return name.replace("$", r"\$")


def costs_shown(verdict: Verdict) -> dict[str, float]:
    """The parts that do not round to nothing. MIRPLib's revenue and reward are negative."""
    least = min(0.005, 1e-6 * max(map(abs, verdict.costs.values())))
    return {part: cost for part, cost in verdict.costs.items() if abs(cost) > least}


def cargo_text(call: VerifiedCall) -> str:
    washed = call.washed if call.wash_time > 0 else ()
    moves = (
        f"[{t.compartment}] {figure(t.quantity)} {t.product}{(' (washed)' if t.compartment in washed else '')}"
        for t in call.transfers
    )
    return ", ".join(moves) or "nothing"


def cargo_totals(instance: Instance, call: VerifiedCall) -> str:
    """By product, with the unit."""
    totals: dict[str, float] = {}
    for transfer in call.transfers:
        totals[transfer.product] = totals.get(transfer.product, 0.0) + transfer.quantity
    parts = [
        f"{instance.units.after(figure(moved), 'quantity')} {product}" for product, moved in totals.items() if moved
    ]
    return ", ".join(parts) or "nothing"


def without_noise(instance: Instance, verdict: Verdict) -> Verdict:
    """What the rules forgive as rounding is not shown as a loss."""
    exceeds = Timing.of(instance).exceeds

    def cleaned(stock: StockTimeline) -> StockTimeline:
        def seen(quantity: float) -> float:
            return quantity if abs(quantity) > stock.negligible else 0.0

        def lasting(spans: tuple[tuple[float, float], ...], quantity: float) -> tuple[tuple[float, float], ...]:
            return tuple(span for span in spans if seen(quantity) and exceeds(span[1] - span[0], 0))

        return replace(
            stock,
            outages=lasting(stock.outages, stock.lost - stock.final_shortfall),
            safety_spans=lasting(stock.safety_spans, stock.safety_demand),
            final_shortfall=seen(stock.final_shortfall),
            calls=tuple(call._replace(before=seen(call.before), after=seen(call.after)) for call in stock.calls),
        )

    orders = (order if order.is_short else replace(order, missing=0.0, cost=0.0) for order in verdict.orders)
    return replace(verdict, stocks=tuple(map(cleaned, verdict.stocks)), orders=tuple(orders))


class Stowed(NamedTuple):
    capacity: float
    product: str | None
    quantity: float
    filled: float
    """As a share."""


def stowed(instance: Instance, voyage: Voyage) -> list[Stowed]:
    """Each compartment as the voyage leaves its last loading."""
    compartments = instance.ship(voyage.ship).compartments
    holds = [(hold.cargo.product if hold.cargo else None, hold.aboard) for hold in compartments]
    if voyage.stops[0].loading:
        holds = [(None, 0.0)] * len(compartments)
    for load in (transfer for call in voyage.stops if call.loading for transfer in call.transfers):
        holds[load.compartment - 1] = load.product, holds[load.compartment - 1][1] + load.quantity
    return [
        Stowed(hold.capacity, product, quantity, quantity / instance.density(product) / hold.capacity)
        for hold, (product, quantity) in zip(compartments, holds, strict=True)
    ]


def shaded(stock: StockTimeline) -> list[tuple[float, float, str]]:
    """(from, to, colour) of the times at or below the safety stock, and then of those empty or full."""
    return [(*span, "#fdf0d5") for span in stock.safety_spans] + [(*span, "#f8d7d7") for span in stock.outages]


def rate_steps(instance: Instance, silo: Silo) -> list[tuple[float, float, float]]:
    """(from, to, rate) up to the horizon; empty for a constant rate."""
    horizon = instance.horizon or 0.0
    steps = [step for step in silo.steps if step[0] < horizon] if silo.has_steps else []
    return [(since, until, rate) for (since, rate), (until, _) in pairwise([*steps, (horizon, 0.0)])]


class RankedSilo(NamedTuple):
    silo: Silo
    stock: StockTimeline
    cover: float
    """At its thinnest call or, if it has none, at the horizon."""
    call: SiloCall | None


def silos_worst_first(instance: Instance, verdict: Verdict) -> list[RankedSilo]:
    """Broken hard limits, then the dearest losses and dips, then the thinnest cover."""
    silos = {(port.name, silo.product): silo for port in instance.ports for silo in port.silos}
    broken = {(violation.port, violation.product) for violation in verdict.violations}
    thinnest = {(found.port, found.product): found for found in tightest(instance, verdict)}

    def ranked(stock: StockTimeline) -> RankedSilo:
        silo, found = silos[stock.port, stock.product], thinnest.get((stock.port, stock.product))
        if found:
            return RankedSilo(silo, stock, found.cover, found.call)
        return RankedSilo(silo, stock, max(0.0, DrainingSilo.of(silo).runs_out() - (instance.horizon or 0.0)), None)

    def rank(each: RankedSilo) -> tuple[bool, float, float, float]:
        stock = each.stock
        is_sound = (stock.port, stock.product) not in broken
        return is_sound, -round(stock.cost + stock.safety_cost, 2), -round(stock.lost, 2), each.cover

    return sorted(map(ranked, without_noise(instance, verdict).stocks), key=rank)


def positions(instance: Instance) -> tuple[np.ndarray, bool]:
    """Each port's place on a map, and whether that is its true place or only fits the distances."""
    ports = instance.ports
    if all(port.x is not None for port in ports):
        return np.array([(port.x, port.y) for port in ports], float), True
    if all(port.lat is not None for port in ports):
        lon, lat = np.array([(port.lon, port.lat) for port in ports], float).T
        lon = (lon - lon[0] + 180) % 360  # Ports on both sides of the date line stay together.
        return np.column_stack([lon * np.cos(np.radians(lat.mean())), lat]), True
    from scipy.sparse import csgraph

    legs = distance_matrix(instance)
    apart = csgraph.shortest_path(csgraph.csgraph_from_dense(np.minimum(legs, legs.T), null_value=np.inf), "D")
    squares = np.where(np.isfinite(apart), apart, 1.5 * apart[np.isfinite(apart)].max() + 1) ** 2
    # Classical multidimensional scaling.
    values, vectors = np.linalg.eigh(-0.5 * (squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()))
    flat = (vectors * np.sqrt(values.clip(0)))[:, ::-1][:, :2]
    return np.pad(flat, ((0, 0), (0, 2 - flat.shape[1]))), False


def legs_sailed(instance: Instance, verdict: Verdict) -> Counter[tuple[str, int, int, bool]]:
    """How often each (colour, from, to, in ballast) is sailed. Colours are ships, or a lone ship's voyages."""
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    by_voyage = len({voyage.ship for voyage in verdict.voyages}) == 1 and len(verdict.voyages) <= len(PALETTE)
    legs: Counter[tuple[str, int, int, bool]] = Counter()
    for voyage in verdict.voyages:
        for way in (way for way in passages_of(voyage) if way.origin != way.destination):
            number = max(1, voyage.number - (way.ballast and way is not voyage.homeward))
            owner = f"voyage {number}" if by_voyage else voyage.ship
            legs[owner, ports[way.origin], ports[way.destination], way.ballast] += 1
    return legs


def troubled_ports(verdict: Verdict) -> set[str | None]:
    """Those with a loss, an order short or a broken rule."""
    troubled = {stock.port for stock in losses(verdict)} | {violation.port for violation in verdict.violations}
    return troubled | {order.port for order in verdict.orders if order.is_short}


def colours(names: list[str] | tuple[str, ...]) -> dict[str, str]:
    return {name: PALETTE[n % len(PALETTE)] for n, name in enumerate(dict.fromkeys(names))}


def spans_text(instance: Instance, spans: Iterable[tuple[float, float]]) -> str:
    exceeds = Timing.of(instance).exceeds
    return first_spans([show_span(instance, since, until) for since, until in spans if exceeds(until - since, 0)])


def first_spans(shown: list[str]) -> str:
    more = f" and {len(shown) - MOST_SPANS_LISTED} more times" if len(shown) > MOST_SPANS_LISTED else ""
    return ", ".join(shown[:MOST_SPANS_LISTED]) + more


def outage_text(instance: Instance, stock: StockTimeline) -> str:
    state = "full" if instance.port(stock.port).is_loading else "empty"
    parts = [f"{state} {spans}"] if (spans := spans_text(instance, stock.outages)) else []
    return "; ".join(
        parts + ([f"ends {figure(stock.final_shortfall)} short"] if stock.final_shortfall > stock.negligible else [])
    )


def losses(verdict: Verdict) -> list[StockTimeline]:
    return sorted(
        (stock for stock in verdict.stocks if stock.lost > stock.negligible),
        key=lambda stock: (-stock.cost, -stock.lost),
    )


def running_dry(verdict: Verdict) -> list[StockTimeline]:
    """Or overflowing, before the horizon."""
    return [stock for stock in losses(verdict) if stock.lost - stock.final_shortfall > stock.negligible]


def ending_short(verdict: Verdict) -> list[StockTimeline]:
    return [stock for stock in losses(verdict) if stock.final_shortfall > stock.negligible]


def dips(verdict: Verdict) -> list[StockTimeline]:
    """The silos with demand at or below their safety stock, the dearest first."""
    dipping = (stock for stock in verdict.stocks if stock.safety_demand > stock.negligible)
    return sorted(dipping, key=lambda stock: (-stock.safety_cost, -stock.safety_demand))


def orders_short_first(verdict: Verdict) -> list[OrderOutcome]:
    return sorted(verdict.orders, key=lambda order: (not order.is_short, order.earliest))
