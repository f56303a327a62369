"""The values by which lns divides its effort on an inventory problem. They were set on generated instances.

A *share* is of the run's budget. A *heat* is a temperature, in units of a typical voyage's cost. A *weight* is the
price of loss at a hard limit, in units of the cost of carrying. *Moves* are for each port. The values that shape a
single move are at the top of its file, and the moves' weights are in moves.py.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    without: frozenset[str] = frozenset()
    """For measuring: engines, `program` for the last linear program, and moves as `engine.move`."""

    # Which engines run, by the number of calls that the plan is expected to have
    tiny_plan: int = 15
    """Up to here the structures engine works alone."""
    small_plan: int = 50
    """Up to here it follows the voyages engine, and beyond it services are designed."""
    few_orders: float = 0.03
    """Where there are producers, no services are designed if orders are more than this share of the need."""
    most_choices: int = 50
    """A plan whose linear program has more closures, steps, laycans and dips to branch on is not small."""
    least_drops: int = 8
    """A voyage may have this many discharge calls where the rules allow."""

    # The course of a run
    small_share: float = 0.2
    """For the voyages engine on a small plan."""
    nearly_valid: float = 0.03
    """A greedy plan that is short of no more than this share of the need is worth repairing."""
    trial_share: float = 0.04
    trial_moves: int = 300
    """The most for trying out the greedy plan, and the first design."""
    clearly_better: float = 0.98
    """Services are given up if the best plan costs less than this share of what their trial reaches. Where there are
    orders, which keep to no regular service, the trial must also beat the greedy plan's by as much."""
    design_share: float = 0.25
    design_moves: int = 12_000
    """The most for the design in a round."""
    round_moves: int = 12_000
    """The most for annealing it."""
    last_round: float = 0.55
    """No round starts after this share. The best plan is annealed again instead."""
    least_share: float = 0.005
    """Less than this is not worth starting on."""
    batch: int = 250
    """Moves in all between two looks at the clock."""

    # Annealing voyages
    greedy_weight: float = 10
    hot: float = 0.3
    """For a plan whose pattern is not worth keeping."""
    warm: float = 0.1
    """For the greedy plan."""
    mild: float = 0.025
    """For a design, or the best plan."""
    frozen: float = 0.002
    """At the end."""
    first_weight: float = 1.5
    last_weight: float = 2.5
    """The least weight, at the start and the end."""
    pressure_from: float = 0.6
    pressure: float = 6
    """From that much progress on, the least weight is raised by up to this factor, to force the plan valid."""
    rise: float = 5
    fall: float = 2
    """Over an annealing, the logarithm of a silo's weight rises by the one while it loses, and falls by the other."""
    growth: float = 0.003
    """Under pressure, a broken limit's weight grows by this share with each move there."""
    most_weight: float = 1e5
    focus: float = 0.3
    pressed_focus: float = 0.6
    """How often a move goes to a loss: usually, and under pressure."""
    ruin: float = 0.15
    """How often a move at a broken limit is ruin and recreate."""
    dear_safety: float = 1.0
    """Once there is a valid plan, a safety stock that costs this weight or more is treated as the silo's minimum."""
    firm_share: float = 0.06
    """The part of an annealing, at its end, with firm cargoes."""

    # Repairing broken limits
    repair_weight: float = 10
    repair_heat: float = 0.08
    repair_focus: float = 0.95
    repair_ruin: float = 0.25
    progress: float = 0.9
    patience: int = 2000
    patience_moves: int = 30
    """It ends when the shortfall has not fallen to `progress` of itself in `patience` moves and these."""

    # Designing services
    design_weight: float = 1.6
    later_design_weights: tuple[float, float] = (1.2, 2.5)
    """Later rounds draw their weight from this range, so that their designs differ."""
    safe_weight: float = 3
    safe_fine: float = 0.5
    """While there is no valid plan: the weight, and the fine in voyages for each silo with any loss."""
    stubborn_weight: float = 3
    """The factor on the weight of a silo that a repair has left short."""
    first_prices: float = 0.5
    """Ports are first priced at this share of their loss."""
    first_rounds: int = 10
    safe_rounds: int = 10
    later_rounds: int = 15
    part_rounds: int = 3
    """Rounds of column generation: for the first prices, the first design, later designs, and a part of one."""
    pricing_moves: int = 100
    pricing_heat: float = 1.1
    """For each walk in search of services. These moves are in all."""
    smoothing: float = 0.5
    """The share of the last prices that is kept in the next."""
    dive_share: float = 0.12
    """The share of the open ships fixed in one step."""
    dive_margin: float = 1.0
    """A dive goes on while its program is no more than this many voyages' cost above the best design."""
    ships_freed: tuple[int, int] = (6, 16)
    """The least and the most ships in a part."""
    repairable: float = 0.003
    safe_moves: int = 1500
    """The first design is improved until it loses no more than that share of the need, for at most these moves."""

    # The last linear program
    program_weight: float = 1e3
    calls_a_second: float = 1200
    """It takes a second for this many calls, and grows with their square."""
    most_polishing: float = 0.03
    """It is skipped if it would take more than this share."""

    # Annealing structures
    structure_rounds: int = 6
    structure_weights: tuple[float, ...] = (6, 2, 20)
    """The rounds take these in turn."""
    structure_heat: float = 0.3
    many_calls: int = 20
    """A plan with more calls than this starts at the heat `warm` instead."""
    structure_cooling: float = 20
    """The factor by which a round cools."""
    structure_batch: int = 200
    nudge: float = 1e-8
    """In voyages' cost: a small price on cargo and waiting that settles ties."""
