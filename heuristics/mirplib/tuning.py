"""The values by which the MIRPLib search divides its effort. benchmarks/mirplib.py names the cases they were set on.

A *share* is of the run's budget. A *heat* is a temperature, and a *blur* the width of a rounded minimum, both in units
of a typical leg between regions.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Annealing
    hot: float = 0.25
    cold: float = 0.02
    mild: float = 0.03
    frozen: float = 1e-4
    """The last annealing goes from mild to frozen."""
    pilot_share: float = 0.04
    """For a first plan, and to learn the pace."""
    pilot_moves: int = 1200
    """The most for that, for each vessel and period."""
    last_share: float = 0.04
    moves_an_operation: int = 5000
    """A population has as many plans as can each get this many moves."""
    most_plans: int = 64
    steps: int = 400
    """How often an annealing lowers the heat, adjusts the fines and selects among its plans."""
    batch: int = 5000
    least_fines: tuple[float, float] = (0.4, 0.8)
    """For an excess and for an overrun, in units of what a unit of cargo earns or costs."""
    firm: float = 10
    """The factor on the least fines in the last annealing."""
    rise: float = 0.02
    fall: float = 0.008
    """At each step, the logarithm of a port's fine rises by the one if it has a breach, and else falls by the other."""
    most_fine: float = 500

    # Prices
    spot_shares: tuple[float, ...] = (0.5, 0.25, 0.8)
    """The market sees spot at this share of its price. At the full price a beam would as soon buy now as later, and
    would use up slack that the prices take for granted."""
    blurs: tuple[float, float] = (0.03, 0.15)
    first_blur: float = 3
    coarse_cells: int = 128
    """For a tank, while prices settle."""
    fine_cells: int = 1500
    """For a tank, in the tables that guide a beam."""
    price_rounds: int = 1000
    price_share: float = 0.12
    """The most for one settling."""
    stride: float = 0.15
    momentum: float = 0.99
    moves_a_round: int = 200

    # Beams
    coarseness: tuple[int, ...] = (1, 6, 2)
    scouting_share: float = 0.3
    """For narrow beams, which try out guides."""
    scout_width: int = 3000
    scout_share: float = 0.05
    most_scouts: int = 18
    beam_share: float = 0.4
    """The most for one wide beam."""
    least_width: int = 20
    beam_bytes: int = 120_000_000
    """For all threads together."""
