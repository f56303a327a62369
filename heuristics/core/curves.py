"""A silo is a cumulative curve, with two questions. A constant rate is one piece, and an order is a jump."""

from __future__ import annotations

import numpy as np

from mirp.data import ProblemData
from mirp.data.silos import PINNED_SLACK
from mirp.data.tables import Record
from mirp.runtime.jit import inlined, kernel


@inlined
def piece_at(data: ProblemData, silo: Record, time: float) -> int:
    return silo.first_piece if silo.first_piece + 1 == silo.end_piece else _last_piece_by(data, silo, time)


@kernel
def _last_piece_by(data: ProblemData, silo: Record, time: float) -> int:
    low, high = silo.first_piece, silo.end_piece
    while low + 1 < high:
        middle = (low + high) >> 1
        if data.pieces[middle].since <= time:
            low = middle
        else:
            high = middle
    return low


@inlined
def _last_piece_below(data: ProblemData, silo: Record, quantity: float) -> int:
    """The piece during which, or at whose end, the flow reaches a quantity."""
    low, high = silo.first_piece, silo.end_piece
    while low + 1 < high:
        middle = (low + high) >> 1
        if data.pieces[middle].flowed < quantity:
            low = middle
        else:
            high = middle
    return low


@inlined
def flowed_by(data: ProblemData, silo: Record, time: float) -> float:
    """How much has been consumed, or produced, by a time."""
    piece = data.pieces[piece_at(data, silo, time)]
    return piece.flowed + piece.rate * (time - piece.since)


@kernel
def time_of_flow(data: ProblemData, silo: Record, quantity: float) -> float:
    """The first moment by which a quantity has flowed; infinite if it never has, and 0 or less if it is none."""
    number = _last_piece_below(data, silo, quantity)
    piece = data.pieces[number]
    following = data.pieces[number + 1].since if number + 1 < silo.end_piece else np.inf
    if piece.rate == 0:
        return piece.since if quantity <= piece.flowed else following
    return min(piece.since + (quantity - piece.flowed) / piece.rate, following)


@inlined
def order_at(data: ProblemData, silo: Record, time: float) -> int:
    """The order whose laycan is open at a time, or else the next; `end_order` if none is left."""
    return silo.first_order + piece_at(data, silo, time) - silo.first_piece


@kernel
def order_holding(data: ProblemData, silo: Record, quantity: float) -> int:
    """The order that a point on the curve belongs to; `end_order` beyond the last."""
    return silo.first_order + _last_piece_below(data, silo, quantity) - silo.first_piece


@kernel
def ordered_by(data: ProblemData, silo: Record, time: float) -> float:
    """The sum of the orders whose laycans have opened."""
    order = order_at(data, silo, time)
    if order < silo.end_order and data.orders[order].earliest <= time + PINNED_SLACK:
        return data.orders[order].high
    return flowed_by(data, silo, time)
