"""A ship as it will stand: where and when it is free, what it has aboard, and what it is committed to."""

from __future__ import annotations

import math
from collections.abc import Collection

from ..problem import Cargo, CommittedCall, Compartment, Instance, Ship
from ..verifier.measures import exceeds
from ..verifier.ships import ShipLog
from ..verifier.verdict import Findings
from ..verifier.windows import Openings
from .clock import MOMENT, rounded
from .history import History


def advance_ship(history: History, ship: Ship, shut: Collection[str], findings: Findings) -> Ship:
    """`shut` are the ports closed at time 0. What the ship has cost until it is free goes to `findings`."""
    clock, made = history.clock, history.made[ship.name]
    log = ShipLog(history.instance, ship, Openings(findings.time), findings)
    log.make(history.calls[ship.name], made)
    stop = history.next_stop(ship)
    laden = stop is not None and not stop.loading
    free = _finish_leg(history, log, laden, shut)
    # The rules forgive a little more than max_cargo, and an instance does not.
    share = min(1.0, (ship.max_cargo or math.inf) / (sum(log.holds.aboard) or 1))
    holds = zip(ship.compartments, log.holds.product, (share * held for held in log.holds.aboard), strict=True)
    return ship.replace(
        start_port=log.port,
        start_time=clock.shift(free),
        compartments=[
            _holding(history.instance, hold, product, quantity if laden else 0.0) for hold, product, quantity in holds
        ],
        fixed_cost=0 if made else ship.fixed_cost,
        outages=clock.spans(outage for outage in ship.outages if not laden or exceeds(outage[1], free)),
        end_time=None if ship.end_time is None else clock.shift(ship.end_time),
        committed=[clock.call(call) for call in _commitments(history, ship)],
    )


def _finish_leg(history: History, log: ShipLog, laden: bool, shut: Collection[str]) -> float:
    """Sail on to a port, since no instance has a ship at sea. Returns when the ship is free there."""
    ship, clock, instance = log.ship, history.clock, history.instance
    stop, off_hire, held_up = history.next_stop(ship), 0.0, 0.0
    # The hire of a voyage that has ended runs on to the next loading port, so that leg is part of it.
    ended = history.made[ship.name] > 0 and not laden
    if stop and (ended or clock.has_passed(log.clock)):
        call = history.calls[ship.name][history.made[ship.name]]
        off_hire = log.sail_to(instance.port(stop.port), stop.loading, call).off_hire
    elif ended and instance.rules.return_to_load:
        departure = log.clock
        log.sail_home()
        # The sailing home ignores outages, but a ship that is used again has sailed to load.
        held_up = log.outages.pause(departure, log.clock - departure)
    earliest = clock.now + MOMENT * (log.port in shut and _could_slip_in(history, log))
    if laden and log.clock < earliest:
        # Setup begins again at time 0, so all the time since its arrival was idle.
        log.costs["demurrage"] += ship.demurrage_cost * (earliest - log.clock)
        log.clock = earliest
    log.end_hire(off_hire)
    return max(earliest, log.clock + held_up)


def _could_slip_in(history: History, log: ShipLog) -> bool:
    """Whether the ship could make a call of no length at time 0, which a closure from time 0 does not rule out."""
    port, stop = history.instance.port(log.port), history.next_stop(log.ship)
    pumps_at_once = not log.ship.handling_rate and math.inf in map(port.rate_for, port.products)
    can_wait = stop is None or (stop.port == port.name and history.slack(log.ship, stop) > MOMENT)
    return pumps_at_once and not port.setup_time and can_wait


def _holding(instance: Instance, compartment: Compartment, product: str | None, quantity: float) -> Compartment:
    if product is None or quantity <= 0:
        return compartment.replace(cargo=None, last_product=product)
    cargo = Cargo(product=product, quantity=min(rounded(quantity), compartment.capacity * instance.density(product)))
    return compartment.replace(cargo=cargo, last_product=None)


def _commitments(history: History, ship: Ship) -> list[CommittedCall]:
    """Those that remain, and the ports of a voyage under way. Times and quantities stay free for corrected stocks."""
    drops, limit = history.under_way(ship), history.instance.rules.max_calls_per_voyage
    committed = list(ship.committed[history.made[ship.name] :])
    committed += [CommittedCall(port=stop.port) for stop in drops[len(committed) :]]
    if drops and limit is not None and (done := history.drops_done(ship)):
        # The new instance counts the voyage's calls afresh. The last one allowed has to take all the cargo anyway.
        if done == limit - 1:
            committed[0] = committed[0].replace(transfers=drops[0].transfers)
        else:
            history.notes.append(
                f"{ship.name} has made {done} of the {limit} discharge calls that its voyage may have, "
                "and the new instance does not count them."
            )
    return committed
