"""An instance's silos and orders as arrays. A port's orders of one product are a silo whose curve is all jumps."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from mirp.analysis.needs import DrainingSilo, Piece
from mirp.problem import Instance, Order, Port

from ..runtime.jit import Array, table

# Given times may be off by this much, which is more than our own ever are and less than the verifier forgives.
PINNED_SLACK = 2e-5
# Estimates divide by a silo's mean rate, so one that stands still is taken to move this much over the horizon.
TRICKLE = 1e-3


def count_silos(port: Port) -> int:
    return len(port.silos) + len(port.orders_by_product)


def stores_of(instance: Instance, products: dict[str, int]) -> tuple[Array, Array, Array]:
    """The silos, the pieces of their curves, and the orders.

    A silo's `total` is all that must flow, with the final stock. `rate` is the mean, for estimates only. For orders
    so are `span` and `price`, and `hard` says that some order is.
    """
    silos = table(
        sum(map(count_silos, instance.ports)),
        port=int,
        product=int,
        first_piece=int,
        end_piece=int,
        first_order=int,
        end_order=int,
        span=float,
        initial=float,
        total=float,
        rate=float,
        price=float,
        safety=float,
        safety_price=float,
        hard=bool,
        ordered=bool,
    )
    horizon, number = instance.horizon or 0.0, 0
    pieces: list[Piece] = []
    orders: list[tuple[float, float, float, float, float, bool]] = []
    for p, port in enumerate(instance.ports):
        stores = {silo.product: DrainingSilo.of(silo) for silo in port.silos}
        for product in (*stores, *port.orders_by_product):
            placed = port.orders_by_product.get(product, ())
            store = stores.get(product) or _as_silo(placed)
            total = store.flowed_by(horizon) + store.final if product in stores else store.pieces[-1].flowed
            steady = len(store.pieces) == 1 and store.rate > 0
            silos[number] = (
                *(p, products[product], len(pieces), len(pieces) + len(store.pieces)),
                *(len(orders), len(orders) + len(placed), store.span, store.initial, total),
                store.rate if steady else max(store.flowed_by(horizon) or total, TRICKLE) / horizon,
                *(store.price or 0, store.safety, store.safety_price),
                *(store.price is None or any(order.loss_cost is None for order in placed), product not in stores),
            )
            for order, before, after in zip(placed, store.pieces, store.pieces[1:], strict=False):
                price = (order.loss_cost or 0.0, order.loss_cost is None)
                orders.append((order.earliest, order.latest, before.flowed, after.flowed, *price))
            pieces += store.pieces
            number += 1
    curves = table(len(pieces), since=float, flowed=float, rate=float)
    # An order is the stretch of its silo's curve from `low` to `high`.
    laycans = table(len(orders), earliest=float, latest=float, low=float, high=float, price=float, hard=bool)
    curves[:], laycans[:] = [tuple(piece) for piece in pieces], orders
    return silos, curves, laycans


def _as_silo(orders: Sequence[Order]) -> DrainingSilo:
    """Each order falls due just after its laycan."""
    sums = accumulate(order.quantity for order in orders)
    jumps = [Piece(order.latest + PINNED_SLACK, flowed, 0.0) for order, flowed in zip(orders, sums, strict=True)]
    prices = [order.loss_cost for order in orders if order.loss_cost is not None]
    span = jumps[-1].flowed / len(jumps) if jumps else 0.0
    return DrainingSilo(span, 0.0, 0.0, (Piece(0.0, 0.0, 0.0), *jumps), max(prices, default=0.0))


def needs_of(silos: Array) -> Array:
    """The least that ships must move for each silo to lose nothing."""
    return np.maximum(silos["total"] - silos["initial"], 0)
