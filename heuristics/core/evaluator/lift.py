"""What a ship can lift: on each leg of a voyage, the cargo must suit the ports at both ends."""

from __future__ import annotations

import numpy as np

from mirp.data.arrays import SIZE_SLACK
from mirp.runtime.jit import inlined, kernel

from .routes import Routes


@inlined
def most_on_leg(routes: Routes, row: int) -> float:
    """On the way to a call that is not a voyage's first loading."""
    call, terms = routes.calls[row], routes.data.terms
    before = routes.calls[call.previous]
    return min(
        terms[call.ship, call.port].most_aboard, terms[call.ship, before.port].most_aboard if before.live else np.inf
    )


@kernel
def aboard_before(routes: Routes, row: int) -> float:
    call = routes.calls[row]
    other, aboard = row, 0.0
    if call.loading:
        while other != routes.voyages[call.voyage].first:
            other = routes.calls[other].previous
            aboard += routes.calls[other].moved
        return aboard
    while routes.calls[other].voyage == call.voyage:
        aboard, other = aboard + routes.calls[other].moved, routes.calls[other].next
    return aboard


@inlined
def overload(routes: Routes, row: int) -> float:
    """On the way to a call. It is negative where there is room for more."""
    excess = aboard_before(routes, row) - most_on_leg(routes, row)
    return excess if excess > SIZE_SLACK else min(excess, 0.0)


@kernel
def spare_lift(routes: Routes, row: int, sign: int, other: int) -> float:
    """By how much one call's quantity may change, up for a sign of 1, if another of its voyage makes up for that."""
    call, spare, leg = routes.calls[row], np.inf, row
    while leg != other and routes.calls[leg].voyage == call.voyage:
        leg = routes.calls[leg].next
    first, last = (row, other) if leg == other else (other, row)
    # The legs between the two carry more if the first of them loads more, or discharges less.
    if ((sign > 0) == call.loading) == (first == row):
        while first != last:
            first = routes.calls[first].next
            spare = min(spare, -overload(routes, first))
    return max(spare, 0.0)
