"""What the verifier finds in a MIRPLib plan."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ...verifier.verdict import Verdict
from ..problem import Call

COST_PARTS = ("sailing", "fees", "attempts", "spot", "revenue", "early_exit")
TOLERANCE = 1e-4
ROUTE, SAILING, OPERATIONS, LOAD, STOCK, AMOUNT, SPOT_CAPS, WHOLE_CARGO, CONVOY = range(1, 10)


def vessel_name(vessel: int) -> str:
    return f"vessel {vessel}"


class Stay(NamedTuple):
    call: Call
    load: float
    """What the vessel leaves with."""


@dataclass(frozen=True)
class Tank:
    """One port, period by period. `stock` is at each period's end, after the cheapest `spot` quantities."""

    port: str
    stock: tuple[float, ...]
    spot: tuple[float, ...]
    cost: float
    """Of the spot."""


@dataclass(frozen=True)
class MirplibVerdict(Verdict):
    """`voyages`, `stocks` and `orders` are empty. In their place are `stays`, by vessel, and `tanks`, by port."""

    stays: tuple[tuple[Stay, ...], ...] = field(default=(), repr=False)
    tanks: tuple[Tank, ...] = field(default=(), repr=False)
