"""An instance's silos and orders as arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate

from ..problem import Instance, Order
from .curves import DrainingSilo, Piece
from .rows import OrderRow, SiloRow
from .tables import Array, table_of

# Given times may be off by this much, which is more than our own ever are and less than the verifier forgives.
PINNED_SLACK = 2e-5
# Estimates divide by a silo's mean rate, so one that stands still is taken to move this much over the horizon.
TRICKLE = 1e-3


def silos_of(instance: Instance, products: Mapping[str, int]) -> tuple[Array, Array, Array]:
    """The silos, the pieces of their curves, and the orders."""
    horizon = instance.horizon or 0.0
    silos: list[SiloRow] = []
    pieces: list[Piece] = []
    orders: list[OrderRow] = []
    for p, port in enumerate(instance.ports):
        stored = {silo.product: DrainingSilo.of(silo) for silo in port.silos}
        if (cover := instance.rules.final_cover) and not port.is_loading:
            stored = {product: silo.lasting(horizon, cover) for product, silo in stored.items()}
        for product in (*stored, *port.orders_by_product):
            placed = port.orders_by_product.get(product, ())
            silo = _as_silo(placed) if placed else stored[product]
            total = silo.pieces[-1].flowed if placed else silo.flowed_by(horizon) + silo.final
            mean_rate = max(silo.flowed_by(horizon) or total, TRICKLE) / (horizon or 1)
            row = SiloRow(
                port=p,
                product=products[product],
                first_piece=len(pieces),
                end_piece=len(pieces) + len(silo.pieces),
                first_order=len(orders),
                end_order=len(orders) + len(placed),
                span=silo.span,
                initial=silo.initial,
                final=silo.final,
                capacity=silo.capacity,
                total=total,
                rate=silo.rate if len(silo.pieces) == 1 and silo.rate > 0 else mean_rate,
                price=silo.price or 0,
                safety=silo.safety,
                safety_price=silo.safety_price,
                hard=silo.price is None or any(order.loss_cost is None for order in placed),
                ordered=bool(placed),
            )
            silos.append(row)
            orders += map(_order, placed, silo.pieces, silo.pieces[1:])
            pieces += silo.pieces
    return table_of(SiloRow, silos), table_of(Piece, pieces), table_of(OrderRow, orders)


def _as_silo(orders: Sequence[Order]) -> DrainingSilo:
    """Each order falls due just after its laycan."""
    sums = accumulate(order.quantity for order in orders)
    jumps = [Piece(order.latest + PINNED_SLACK, flowed, 0.0) for order, flowed in zip(orders, sums, strict=True)]
    prices = [order.loss_cost for order in orders if order.loss_cost is not None]
    return DrainingSilo(
        jumps[-1].flowed / len(jumps), 0.0, 0.0, (Piece(0.0, 0.0, 0.0), *jumps), max(prices, default=0.0)
    )


def _order(order: Order, before: Piece, after: Piece) -> OrderRow:
    price, hard = order.loss_cost or 0.0, order.loss_cost is None
    return OrderRow(order.earliest, order.latest, order.quantity, before.flowed, after.flowed, price, hard)
