"""A committed call, with what follows from it in any plan."""

from __future__ import annotations

from dataclasses import dataclass

from ...data.named import NamedPort, NamedShip
from ...problem import CommittedCall
from ...verifier.measures import tolerance


@dataclass
class Stop:
    ship: NamedShip
    number: int
    """Its place among the ship's committed calls, from 0."""
    port: NamedPort
    opens_voyage: bool
    """Whether it is a voyage's first loading."""
    sailing: float = 0.0
    washing: float = 0.0
    """The least time that washing takes."""

    @property
    def call(self) -> CommittedCall:
        return self.ship.committed[self.number]

    @property
    def times(self) -> list[float]:
        """Those of its start and end that are given."""
        return [time for time in (self.call.start, self.call.end) if time is not None]

    @property
    def handling(self) -> float:
        """The least time that pumping takes."""
        transfers = self.call.transfers or ()
        return sum(_surely(t.quantity) * self.ship.pace_at(self.port, t.product) for t in transfers)

    def moves(self, product: str) -> float:
        """The least quantity."""
        return sum(_surely(t.quantity) for t in self.call.transfers or () if t.product == product)

    def __str__(self) -> str:
        return f"its committed call at {self.port.name}"


class Conflict(Exception):
    """Why a ship cannot make a committed call. `fault` follows the ship's name."""

    def __init__(self, stop: Stop, fault: str, fix: str) -> None:
        super().__init__(f"{stop.ship.name} {fault}; {fix}")
        self.stop = stop


def _surely(quantity: float) -> float:
    """The least that the verifier accepts for a committed quantity."""
    return max(0.0, quantity - tolerance(quantity))
