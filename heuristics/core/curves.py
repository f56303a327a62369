"""A silo is a cumulative curve, with two questions. A constant rate is one piece, and a jump is two at one time."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import Record, inlined
from .trade import Trade


@inlined
def piece_at(trade: Trade, silo: Record, time: float) -> int:
    piece = silo.first_piece
    while piece + 1 < silo.end_piece and trade.pieces[piece + 1].since <= time:
        piece += 1
    return piece


@inlined
def flowed_by(trade: Trade, silo: Record, time: float) -> float:
    """How much has been consumed, or produced, by a time."""
    piece = trade.pieces[piece_at(trade, silo, time)]
    return piece.flowed + piece.rate * (time - piece.since)


@inlined
def time_of_flow(trade: Trade, silo: Record, quantity: float) -> float:
    """The first moment by which a quantity has flowed; infinite if it never has, and 0 or less if it is none."""
    number = silo.first_piece
    while number + 1 < silo.end_piece and trade.pieces[number + 1].flowed < quantity:
        number += 1
    piece = trade.pieces[number]
    following = trade.pieces[number + 1].since if number + 1 < silo.end_piece else np.inf
    if piece.rate == 0:
        return piece.since if quantity <= piece.flowed else following
    return min(piece.since + (quantity - piece.flowed) / piece.rate, following)
