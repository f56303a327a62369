"""The values by which lns divides its effort on an inventory problem.

A *share* is of the run's budget. A *heat* is a temperature, in units of a typical voyage's cost. A *weight* is the
price of a breach, in units of the cost of carrying. The values that shape a single move are at the top of its file.
"""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Tuning:
    without: frozenset[str] = frozenset()
    t: dict = field(default_factory=dict)
    w: dict = field(default_factory=dict)

    repair_heat: float = 0.05
    repair_weight: float = 5
    repair_rise: float = 1.1
    repair_focus: float = 0.7
    repair_share: float = 0.2
    repair_fine: float = 0.1
    patience: float = 100

    hot: float = 0.2
    mild: float = 0.03
    cold: float = 0.008
    first_weight: float = 2
    least_weight: float = 1
    last_weight: float = 2
    pressure_from: float = 0.6
    rise: float = 1.05
    fall: float = 0.99
    fine: float = 0.03
    focus: float = 0.1
    rounds: int = 100
    moves_a_call: float = 4000
    most_replicas: int = 32
    replaced: float = 0.1

    design: int = 0
    design_share: float = 0.3
    design_weight: float = 1.6
    safe_weight: float = 3
    safe_fine: float = 0.5
    first_prices: float = 0.5
    first_rounds: int = 10
    safe_rounds: int = 10
    later_rounds: int = 15
    part_rounds: int = 3
    pricing_moves: int = 100
    pricing_heat: float = 1.1
    smoothing: float = 0.5
    dive_share: float = 0.12
    dive_margin: float = 1.0
    ships_freed: tuple[int, int] = (6, 16)
    repairable: float = 0.003
    safe_moves: int = 1500

    polish: int = 1
    program_weight: float = 1e3
    calls_a_second: float = 1200
    most_polishing: float = 0.03
