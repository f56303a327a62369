"""A silo as a cumulative curve: how much must be moved by a time, and when it runs out."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ..problem import Silo
from ..verifier.measures import Measure

# The verifier lets a call start up to about this long after the horizon.
GRACE = 1e-3


@dataclass(frozen=True)
class Piece:
    """A stretch of a silo's cumulative curve: from a time on, the quantity that has flowed by then, and the rate."""

    since: float
    flowed: float
    rate: float

    def flowed_by(self, time: float) -> float:
        return self.flowed + self.rate * (time - self.since) if self.rate else self.flowed


STILL = (Piece(0.0, 0.0, 0.0),)


@dataclass(frozen=True)
class DrainingSilo:
    """A silo seen as something that runs down and that a call replenishes.

    Its *level* is the stock above the minimum in a consumption silo, and the free room in a production silo.
    `drawn` and its inverse, `runs_out`, say how it drains, and the other answers follow from those two.
    """

    span: float
    initial: float
    final: float
    pieces: tuple[Piece, ...]
    price: float | None
    """Cost per quantity lost; None where the limit is hard."""
    capacity: float = 0.0
    """As stated, since the tolerances go by it."""
    safety: float = 0.0
    """Demand costs `safety_price` per quantity while the level is at or below this."""
    safety_price: float = 0.0

    @classmethod
    def of(cls, silo: Silo) -> DrainingSilo:
        initial = silo.initial - silo.minimum if silo.consumption else silo.capacity - silo.initial
        final = 0.0 if silo.final_minimum is None else silo.final_minimum - silo.minimum
        price = silo.loss_cost if silo.time_cost is None else silo.time_cost / silo.peak_rate
        pieces = [Piece(0.0, 0.0, silo.steps[0][1])]
        for since, rate in silo.steps[1:]:
            if rate != pieces[-1].rate:
                pieces.append(Piece(since, pieces[-1].flowed_by(since), rate))
        safety = 0.0 if silo.safety_stock is None else silo.safety_stock - silo.minimum
        span = silo.capacity - silo.minimum
        return cls(span, initial, final, tuple(pieces), price, silo.capacity, safety, silo.safety_cost or 0.0)

    def lasting(self, horizon: float, cover: float) -> DrainingSilo:
        """The same consumption silo, with enough due at the horizon to last for a further time, if that fits."""
        return replace(self, final=max(self.final, min(self.span, self.drawn(horizon, horizon + cover))))

    @classmethod
    def due(cls, quantity: float, price: float | None = None) -> DrainingSilo:
        """A demand or an order: a silo that does not drain, and must end at that level."""
        return cls(math.inf, 0.0, quantity, STILL, price)

    @cached_property
    def rate(self) -> float:
        """The highest. It is for limits, such as the room made while a ship lingers; ask `drawn` for quantities."""
        return max(piece.rate for piece in self.pieces)

    @property
    def forgiven(self) -> float:
        """The most loss that the verifier overlooks at a hard limit."""
        return Measure().forgiven_loss(self.capacity)

    def piece_at(self, time: float) -> Piece:
        return self.pieces[max(0, bisect_right(self.pieces, time, key=lambda piece: piece.since) - 1)]

    def flowed_by(self, time: float) -> float:
        return self.piece_at(time).flowed_by(time)

    def drawn(self, start: float, end: float) -> float:
        """What is consumed or produced between two times."""
        return self.rate * (end - start) if len(self.pieces) == 1 else self.flowed_by(end) - self.flowed_by(start)

    def runs_out(self, moved: float = 0.0) -> float:
        """When loss begins, if ships have moved this much by then."""
        level = self.initial + moved
        piece = self.pieces[max(0, bisect_right(self.pieces, level, key=lambda piece: piece.flowed) - 1)]
        return piece.since + (level - piece.flowed) / piece.rate if piece.rate else math.inf

    def longest_to_draw(self, quantity: float, horizon: float) -> float:
        """No wait that begins by the horizon needs to be longer, for this much to flow or all that ever will."""
        until = self.runs_out(self.flowed_by(horizon) + quantity - self.initial)
        until = self.pieces[-1].since if until == math.inf else until
        pieces = [piece for piece in self.pieces if piece.since <= until]
        still = sum(after.since - piece.since for piece, after in pairwise(pieces) if not piece.rate)
        return min(until, still + quantity / min((piece.rate for piece in pieces if piece.rate), default=math.inf))

    def due_by(self, time: float) -> float:
        """The least quantity that ships must move by this time for nothing to be lost until then."""
        return max(0.0, self.drawn(0, time) - self.initial)

    def need(self, horizon: float) -> float:
        """The same for the whole plan, with the level that is due at its end."""
        return max(0.0, self.drawn(0, horizon) + self.final - self.initial)

    def lost_before(self, first_call: float, horizon: float) -> float:
        """What is lost if no call starts sooner than this."""
        return self.need(horizon) if first_call > horizon + GRACE else self.due_by(min(first_call, horizon))

    def need_after(self, time: float, horizon: float) -> float:
        """The most of the need that calls from this time on can still meet."""
        return min(self.need(horizon), self.drawn(min(time, horizon), horizon) + self.final)

    def most_moved(self, time: float) -> float:
        """The most that ships can have moved by this time: what fills a silo, or empties a producer's."""
        return self.span - self.initial + self.drawn(0, time)
