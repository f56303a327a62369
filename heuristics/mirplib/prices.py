"""Group 2: what a vessel or a stock is worth at each time, to guide the beam.

Let each port pay a *price* for an operation by each class in each period. Then the problem falls apart: a vessel's
best route is a shortest path, and a port's best series of whole cargoes is a dynamic program over its stock.
The prices are raised where ports want more operations than vessels offer, and lowered where they want fewer
(Lagrangian relaxation). Every choice takes a rounded minimum, so that supply and demand respond smoothly, and a
state with several good ways forward is worth more than a state with one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data.tables import Array, table
from mirp.runtime.jit import by_reference, entry, inlined, kernel, vectorised

from .network import Network

IMPOSSIBLE = 1e9
SINGLE = np.float32
# A port is valued as if it had no more berths than this.
MOST_BERTHS = 4


class Market(NamedTuple):
    network: Network
    source: int  # the loading port
    capacities: Array  # [class]
    prices: Array  # [class, port, period]
    wanted: Array  # the same: operations that the ports ask for at these prices
    offered: Array  # the same: operations that the vessels offer
    values: Array  # [class, port, period]: `worth` of a vessel that is ready to operate there, and its choices
    flows: Array  # [port, period]: vessels of one class that are ready to operate there
    cell: Array  # [port]: the quantity that one cell of its tables stands for
    stocks: Array  # [port, period, cell]: the cost from the start of that period on, by what is available
    shares: Array  # [period, berth, class, cell]: of one port, how far that class is chosen
    rows: Array  # three rows to work in


def new_market(network: Network, cells: int, prices: Array | None = None) -> Market:
    """A port's tables have up to `cells` cells for its tank. Without `prices`, each operation's is nothing."""
    ports, periods, kinds = network.ports, network.periods, len(network.legs)
    capacities = np.full(kinds, network.vessels["capacity"].max())
    capacities[network.vessels["kind"]] = network.vessels["capacity"]
    reach = ports["capacity"] + np.diff(network.days["accrued"]).max(axis=1)
    cell = network.grain * np.maximum(1, np.ceil(reach / cells / network.grain))
    width, shape = int((reach / cell).max()) + 4, (kinds, len(ports), periods)
    return Market(
        network,
        int(ports["loading"].argmax()),
        capacities,
        np.zeros(shape) if prices is None else prices,
        np.zeros(shape),
        np.zeros(shape),
        table((kinds, len(ports), periods + 1), worth=float, operates=float, goes_on=float, chosen=float),
        np.zeros((len(ports), periods + 1)),
        cell,
        np.zeros((len(ports), periods + 1, width), SINGLE),
        np.zeros((periods if prices is None else 1, min(ports["berths"].max(), MOST_BERTHS), kinds, width), SINGLE),
        np.zeros((3, width), SINGLE),
    )


@inlined
def rounded_min(usual: float, other: float, blur: float) -> tuple[float, float]:
    """The smaller, rounded off where the two are within `blur`; and its derivative by `other`, from 0 to 1."""
    overlap = max(blur - abs(usual - other), 0.0)
    return min(usual, other) - overlap * overlap / (4 * blur), min(max(0.5 + (usual - other) / (2 * blur), 0.0), 1.0)


@inlined
def _after_leg(market: Market, kind: int, origin: int, port: int, period: int) -> tuple[float, int]:
    """The cost of sailing to a port and going on from there, and the period of arrival."""
    leg = market.network.legs[kind, origin, port]
    arrival = min(period + leg.periods, market.network.periods)
    return leg.cost + market.values[kind, port, arrival].worth, arrival


@kernel
def _value_vessels(market: Market, kind: int, blur: float) -> None:
    """Backwards in time: to wait or to operate, and then to exit or to sail on."""
    values, source, ports = market.values[kind], market.source, len(market.cell)
    for port in range(ports):
        values[port, -1].worth = IMPOSSIBLE
    for period in range(market.network.periods - 1, -1, -1):
        onward = 0.0
        for port in range(ports):
            if port != source:
                here = values[port, period]
                onward, here.chosen = rounded_min(onward, _after_leg(market, kind, source, port, period)[0], blur)
        for port in range(ports):
            here, after = values[port, period], onward
            if port != source:
                after, here.goes_on = rounded_min(0.0, _after_leg(market, kind, port, source, period)[0], blur)
            operating = after - market.prices[kind, port, period]
            here.worth, here.operates = rounded_min(values[port, period + 1].worth, operating, blur)


@kernel
def _offer(market: Market, kind: int) -> None:
    """Forwards in time: send the vessels of a class along their choices."""
    values, flows, source = market.values[kind], market.flows, market.source
    for place in np.ndindex(flows.shape):
        flows[place] = 0.0
    for ship in market.network.vessels:
        flows[ship.first_port, ship.first_period] += ship.kind == kind
    for period in range(market.network.periods):
        for port in range(len(flows)):
            market.offered[kind, port, period] = flows[port, period] * values[port, period].operates
            flows[port, period + 1] += flows[port, period] - market.offered[kind, port, period]
        laden = market.offered[kind, source, period]
        for port in range(len(flows) - 1, -1, -1):
            if port != source:
                here = values[port, period]
                flows[port, _after_leg(market, kind, source, port, period)[1]] += laden * here.chosen
                laden -= laden * here.chosen
                returning = market.offered[kind, port, period] * here.goes_on
                flows[source, _after_leg(market, kind, port, source, period)[1]] += returning


@vectorised
def _choose(costs: Array, after: Array, shares: Array, price: float, blur: float) -> None:
    """`rounded_min` for a row of cells, in single precision: the cost so far, or that of one more cargo."""
    paid, width, half, zero = SINGLE(price), SINGLE(blur), SINGLE(0.5), SINGLE(0)
    slope = half / width
    for cell in range(len(costs)):
        usual, other = costs[cell], after[cell] + paid
        overlap = max(width - abs(usual - other), zero)
        costs[cell] = min(usual, other) - overlap * overlap * slope * half
        shares[cell] = min(max(half + (usual - other) * slope, zero), SINGLE(1))


@vectorised
def _divert(chances: Array, after: Array, shares: Array) -> None:
    for cell in range(len(chances)):
        taken = chances[cell] * shares[cell]
        chances[cell] -= taken
        after[cell] = taken


@vectorised
def _add(target: Array, source: Array) -> None:
    for cell in range(len(source)):
        target[cell] += source[cell]


@vectorised
def _copy(target: Array, source: Array) -> None:
    for cell in range(len(source)):
        target[cell] = source[cell]


@inlined
def cells_in(market: Market, port: int, quantity: float) -> int:
    return int(quantity / market.cell[port] + 0.5)


@inlined
def _inflow(market: Market, port: int, period: int) -> int:
    days = market.network.days
    return cells_in(market, port, days[port, period + 1].accrued) - cells_in(market, port, days[port, period].accrued)


@kernel
def _value_stocks(market: Market, port: int, blur: float) -> None:
    """Backwards in time: each berth takes a cargo of some class or none, and spot clears what is left over."""
    network, costs, after = market.network, market.rows[0], market.rows[1]
    full = cells_in(market, port, network.ports[port].capacity)
    for period in range(network.periods - 1, -1, -1):
        inflow, later = _inflow(market, port, period), market.stocks[port, period + 1]
        end, spot = full + inflow + 1, market.cell[port] * network.days[port, period + 1].spot_price
        _copy(costs, later[: full + 1])
        for cell in range(full + 1, end):
            costs[cell] = later[full] + spot * (cell - full)
        for berth in range(min(network.ports[port].berths, MOST_BERTHS)):
            _copy(after, costs[:end])
            for kind in range(len(market.capacities)):
                shares = market.shares[period % len(market.shares), berth, kind]
                cargo = cells_in(market, port, market.capacities[kind])
                _choose(costs[cargo:end], after, shares, market.prices[kind, port, period], blur)
        _copy(market.stocks[port, period], costs[inflow:end])


@kernel
def _want(market: Market, port: int) -> None:
    """Forwards in time: carry the chance of each stock along the port's choices."""
    network, chances, served, taken = market.network, market.rows[0], market.rows[1], market.rows[2]
    full = cells_in(market, port, network.ports[port].capacity)
    chances[:] = 0
    chances[cells_in(market, port, network.days[port, 0].accrued)] = 1
    for period in range(network.periods):
        inflow = _inflow(market, port, period)
        end = full + inflow + 1
        _copy(served, chances[: full + 1])
        _copy(chances[inflow:], served[: full + 1])
        chances[:inflow] = 0
        market.wanted[:, port, period] = 0
        for berth in range(min(network.ports[port].berths, MOST_BERTHS) - 1, -1, -1):
            served[:end] = 0
            for kind in range(len(market.capacities) - 1, -1, -1):
                cargo = min(cells_in(market, port, market.capacities[kind]), end)
                _divert(chances[cargo:end], taken, market.shares[period, berth, kind])
                _add(served, taken[: end - cargo])
                market.wanted[kind, port, period] += taken[: end - cargo].sum()
            _add(chances, served[:end])
        chances[full] += chances[full + 1 : end].sum()


@entry
def trade_at_prices(market: Market, blur: float) -> float:
    """Value all states and, if the market keeps its choices, find supply and demand. Returns the total value."""
    market = by_reference(market)
    network, total, keeps_choices = market.network, 0.0, len(market.shares) == market.network.periods
    for kind in range(len(market.capacities)):
        _value_vessels(market, kind, blur)
        _offer(market, kind)
    for ship in network.vessels:
        total += ship.entry_cost + market.values[ship.kind, ship.first_port, ship.first_period].worth
    for port in range(len(network.ports)):
        _value_stocks(market, port, blur)
        total += market.stocks[port, 0, cells_in(market, port, network.days[port, 0].accrued)]
        if keeps_choices:
            _want(market, port)
    return total
