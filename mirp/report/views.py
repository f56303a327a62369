"""What the charts show, worked out once for both the HTML report and Matplotlib."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..analysis.facts import distance_matrix
from ..problem import Instance, Silo
from ..problem.dates import show_time
from ..verifier.verdict import Passage, StockTimeline, Verdict, VerifiedCall, Voyage, figure

ACTIVITIES = {
    "sailing": "#4a7fb5",
    "ballast": "#b9d0e6",
    "loading": "#2e8b57",
    "discharging": "#e8912d",
    "waiting": "#d9d2c5",
    "setup": "#7d7d7d",
    "washing": "#9b59b6",
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c7a00", "#555555")
TROUBLE = "#c62828"


@dataclass(frozen=True)
class Bar:
    ship: str
    activity: str
    start: float
    end: float
    detail: str
    port: str | None = None


def literal(name: str) -> str:
    """Matplotlib would read text between dollar signs as mathematics."""
    return name.replace("$", r"\$")


def cargo_text(call: VerifiedCall) -> str:
    washed = call.washed if call.wash_time > 0 else ()
    moves = (
        f"[{t.compartment}] {figure(t.quantity)} {t.product}{' (washed)' * (t.compartment in washed)}"
        for t in call.transfers
    )
    return ", ".join(moves) or "nothing"


def bars(instance: Instance, verdict: Verdict) -> list[Bar]:
    """What each ship does when. A call that takes no time still has its bar."""
    if instance.is_delivery:
        return []
    found: list[Bar] = []
    for voyage in verdict.voyages:
        for call in voyage.stops:
            found += _bars_of(voyage.ship, call, instance.port(call.port).setup_time)
        if voyage.homeward:
            found.append(_sailing(voyage.ship, voyage.homeward, ballast=True))
    return [bar for bar in found if bar.end - bar.start > 1e-3 or bar.port]


def _sailing(ship: str, way: Passage, ballast: bool) -> Bar:
    detail = f"{way.origin} to {way.destination}"
    return Bar(ship, "ballast" if ballast else "sailing", way.departure or 0, way.arrival or 0, detail)


def _bars_of(ship: str, call: VerifiedCall, setup: float) -> Iterator[Bar]:
    arrival, ready, start, end = (time or 0.0 for time in (call.passage.arrival, call.ready, call.start, call.end))
    pumped = min(start + call.handling_time, max(start, end))
    yield _sailing(ship, call.passage, call.loading)
    yield Bar(ship, "setup", arrival, arrival + setup, call.port)
    yield Bar(
        ship, "washing", arrival + setup, ready, f"compartments {', '.join(map(str, call.washed))} at {call.port}"
    )
    yield Bar(ship, "waiting", ready, start, f"at {call.port}")
    yield Bar(ship, "waiting", pumped, end, f"for {'cargo' if call.loading else 'room'} at the berth in {call.port}")
    yield Bar(
        ship, "loading" if call.loading else "discharging", start, pumped, f"{call.port}: {cargo_text(call)}", call.port
    )


def time_shown(instance: Instance, all_bars: list[Bar]) -> float:
    """A last call may linger far past the horizon, and must not squeeze the rest of the chart."""
    horizon = instance.horizon or 1.0
    return min(max([horizon, *(bar.end for bar in all_bars)]), 1.2 * horizon)


def fleet_use(instance: Instance, all_bars: list[Bar]) -> dict[str, dict[str, float]]:
    """For each ship, the share of the horizon spent on each activity."""
    horizon = instance.horizon or 1.0
    use = {ship.name: dict.fromkeys(ACTIVITIES, 0.0) for ship in instance.ships}
    for bar in all_bars:
        use[bar.ship][bar.activity] += max(0.0, min(bar.end, horizon) - max(bar.start, 0)) / horizon
    return use


def busy_share(shares: dict[str, float]) -> float:
    return sum(share for activity, share in shares.items() if activity != "waiting")


def silos_worst_first(instance: Instance, verdict: Verdict) -> list[tuple[Silo, StockTimeline]]:
    """Broken hard limits, then the dearest losses, then those that come nearest to their limit."""
    silos = {(port.name, silo.product): silo for port in instance.ports for silo in port.silos}
    broken = {(violation.port, violation.product) for violation in verdict.violations}

    def rank(stock: StockTimeline) -> tuple[bool, float, float, float]:
        silo, levels = silos[stock.port, stock.product], [level for _, level in stock.points]
        margin = min(levels) - silo.minimum if silo.consumption else silo.capacity - max(levels)
        return (
            (stock.port, stock.product) not in broken,
            -round(stock.cost, 2),
            -round(stock.lost, 2),
            margin / silo.peak_rate,
        )

    return [(silos[stock.port, stock.product], stock) for stock in sorted(verdict.stocks, key=rank)]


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


def passages(voyage: Voyage) -> list[tuple[Passage, bool]]:
    """Each with whether it is in ballast."""
    ways = [(call.passage, call.loading) for call in voyage.stops]
    return [*ways, (voyage.homeward, True)] if voyage.homeward else ways


def legs_sailed(instance: Instance, verdict: Verdict) -> Counter[tuple[str, int, int, bool]]:
    """How often each (colour, from, to, in ballast) is sailed. Colours are ships, or a lone ship's voyages."""
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    by_voyage = len({voyage.ship for voyage in verdict.voyages}) == 1 and len(verdict.voyages) <= len(PALETTE)
    legs: Counter[tuple[str, int, int, bool]] = Counter()
    for voyage in verdict.voyages:
        for way, ballast in ((way, ballast) for way, ballast in passages(voyage) if way.origin != way.destination):
            number = max(1, voyage.number - (ballast and way is not voyage.homeward))
            legs[
                f"voyage {number}" if by_voyage else voyage.ship, ports[way.origin], ports[way.destination], ballast
            ] += 1
    return legs


def colours(names: list[str] | tuple[str, ...]) -> dict[str, str]:
    return {name: PALETTE[n % len(PALETTE)] for n, name in enumerate(dict.fromkeys(names))}


def outage_text(instance: Instance, stock: StockTimeline) -> str:
    spans = [f"{show_time(instance, a)} to {show_time(instance, b)}" for a, b in stock.outages if b - a > 1e-4]
    state = "full" if instance.port(stock.port).is_loading else "empty"
    more = f" and {len(spans) - 4} more times" if len(spans) > 4 else ""
    parts = [f"{state} {', '.join(spans[:4])}{more}"] if spans else []
    return "; ".join(parts + [f"ends {figure(stock.final_shortfall)} short"] * (stock.final_shortfall > 0.005))


def losses(verdict: Verdict) -> list[StockTimeline]:
    return sorted(
        (stock for stock in verdict.stocks if stock.lost > 0.005), key=lambda stock: (-stock.cost, -stock.lost)
    )
