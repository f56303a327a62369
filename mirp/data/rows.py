"""The columns of the tables in `ProblemData`. A *pace* is time per quantity moved, and 0 where there is no limit."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class PortRow:
    setup: float
    first_silo: int
    end_silo: int
    berths: int
    """0 where there are enough for the whole fleet, unless there is a single one."""
    loading: bool
    single_berth: bool
    """Cargo need fit only by the end of its call."""
    has_orders: bool
    leave_in_window: bool


@dataclass(frozen=True)
class GoodsRow:
    """A product at a port."""

    pace: float
    price: float
    """For each unit loaded."""
    demand: float
    silo: int
    handled: bool


@dataclass(frozen=True)
class ShipRow:
    start_port: int
    start_time: float
    end_time: float
    speed: float
    """The highest. A *burn* is the fuel per time at that speed."""
    burn: float
    cost_per_distance: float
    ballast_speed: float
    ballast_burn: float
    ballast_cost_per_distance: float
    port_burn: float
    pace: float
    demurrage: float
    charter: float
    fixed: float
    volume: float
    """The compartments' stated capacities together."""
    capacity: float
    """The most that can be aboard."""
    full_load: float
    """The least that fills every compartment."""
    holds: int
    first_committed: int
    end_committed: int
    """Its rows in `Commitments.voyages`."""
    laden: bool
    """At the start."""
    can_slow: bool
    has_lift_limit: bool
    """Whether its max_cargo, or its draft at some port, may keep it from filling its compartments."""


@dataclass(frozen=True)
class SlowingRow:
    """A step down from one speed to the next. Each step saves less than the one before."""

    share: float
    """The time that it can add to a leg, as a share of the time at the highest speed."""
    burn: float
    """The fuel for each unit of time added, which is negative where slowing saves fuel."""


@dataclass(frozen=True)
class HoldRow:
    """A ship's compartment."""

    capacity: float
    """The most that it holds of any product."""
    cargo: float
    residue: int
    """The product that is aboard at the start, or that it carried last."""
    wash_cost: float
    wash_time: float
    turn: int
    """In row n, the n-th compartment to stow: the choosiest first, then the largest."""


@dataclass(frozen=True)
class TermsRow:
    """A call by a ship at a port."""

    call_cost: float
    berth_cost: float
    """With the fuel that the ship burns there."""
    freight: float
    least_moved: float
    """Unless the call is committed."""
    most_aboard: float
    """Before and after the call."""
    home: float
    """The distance still to sail if the ship ends its route here."""
    admitted: bool


@dataclass(frozen=True)
class SiloRow:
    """The figures of a `DrainingSilo`. A port's orders of one product are a silo whose curve is all jumps."""

    port: int
    product: int
    first_piece: int
    end_piece: int
    first_order: int
    end_order: int
    span: float
    initial: float
    final: float
    capacity: float
    total: float
    """All that must flow, with the final stock."""
    rate: float
    """The mean, for estimates only. For orders so are `span` and `price`."""
    price: float
    safety: float
    safety_price: float
    hard: bool
    """For orders, whether any is."""
    ordered: bool


@dataclass(frozen=True)
class OrderRow:
    earliest: float
    latest: float
    quantity: float
    low: float
    high: float
    """It is the stretch of its silo's curve from `low` to `high`."""
    price: float
    hard: bool
