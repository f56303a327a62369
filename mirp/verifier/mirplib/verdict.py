"""What the verifier finds in a MIRPLib plan."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..verdict import Verdict

COST_PARTS = ("sailing", "fees", "attempts", "spot", "revenue", "early_exit")
TOLERANCE = 1e-4
ROUTE, SAILING, OPERATIONS, LOAD, STOCK, AMOUNT, SPOT_CAPS, WHOLE_CARGO, CONVOY = range(1, 10)


def vessel_name(vessel: int) -> str:
    return f"vessel {vessel}"


@dataclass(frozen=True)
class Tank:
    """One port, period by period. `stock` is at each period's end, after the cheapest `spot` quantities."""

    port: str
    stock: tuple[float, ...]
    spot: tuple[float, ...]


@dataclass(frozen=True)
class MirplibVerdict(Verdict):
    """It has `tanks` in place of `voyages`, `stocks` and `orders`, which are empty."""

    tanks: tuple[Tank, ...] = field(default=(), repr=False)
