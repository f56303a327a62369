"""Group 2: a beam search through the periods. A step loads a vessel and sends it to a port, or lets it exit.

Every operation is as early as it can be, and a port is served in the order in which vessels are sent. A vessel's way
back is paid for only when it loads again, so it need not be decided when it exits. States are ranked by their cost so
far and their worth at the market's prices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data.tables import Array, Record, table
from mirp.runtime.jit import by_reference, entry, inlined, kernel

from .network import NONE, TINY, Network, buy_spot, when_accrued
from .prices import IMPOSSIBLE, Market, cells_in
from .selection import Shortlist, new_shortlist, propose, thin_out

# Room in the log of steps, for each state of the widest beam.
STEPS_A_STATE = 12


class Beam(NamedTuple):
    network: Network
    market: Market
    states: Array  # [slot]
    tanks: Array  # [slot, port]
    fleets: Array  # [slot, vessel]: when it can be at the loading port, and from where. From there, it must load.
    slots: Array  # those of the living states come first
    steps: Array  # the log: each step names the one before it
    shortlist: Shortlist
    standby: Array  # [class, from, period]: the worth of a vessel that can load from then on, and its part of a key
    ports: Array  # [port]: the shortest sailing to it, and the factors of its part of a key
    choices: Array  # [class]: the vessel that would load, of one state
    tally: Array


def bytes_a_state(network: Network) -> int:
    """For each unit of width: two slots, a share of the log, and the shortlist."""
    return 2 * (48 + 8 * len(network.ports) + 4 * len(network.vessels)) + 16 * STEPS_A_STATE + 120


def new_beam(network: Network, market: Market, width: int, coarseness: int) -> Beam:
    """States whose vessels' times differ by less than `coarseness` may count as one."""
    source, rng = market.source, np.random.default_rng(0)
    ports, periods = len(network.ports), network.periods
    keys = table(ports, lead=int, by_quantity=int, by_period=int)
    keys["lead"] = network.legs["periods"][:, source].min(axis=0) * (np.arange(ports) != source)
    keys["by_quantity"], keys["by_period"] = rng.integers(2**34, size=(2, ports))
    standby = table((len(network.legs), ports, periods + 1), worth=float, key=int)
    standby["worth"] = network.legs["cost"][:, :, source, None] + market.values["worth"][:, None, source]
    standby["worth"][:, ~network.ports["loading"]] = np.minimum(0, standby["worth"][:, ~network.ports["loading"]])
    standby["key"] = rng.integers(2**50, size=(len(standby), 1, periods + 1))[..., np.arange(periods + 1) // coarseness]
    beam = Beam(
        network,
        market,
        table(2 * width, cost=float, score=float, step=int, period=np.int32, choice=np.int32, is_kept=bool),
        table((2 * width, ports), handled=np.float32, last=np.int32),
        table((2 * width, len(network.vessels)), ready=np.int16, origin=np.int16),
        np.arange(2 * width),
        table(
            STEPS_A_STATE * width + 4 * periods * len(network.vessels),
            **dict.fromkeys(("before", "moved"), np.int32),
            **dict.fromkeys(("vessel", "port", "loaded", "discharged"), np.int16),
        ),
        new_shortlist(width),
        standby,
        keys,
        np.zeros(len(network.legs), np.int64),
        table(1, living=int, steps=int),
    )
    starts_there = network.vessels["first_port"] == source
    beam.fleets["ready"][0] = np.where(starts_there, network.vessels["first_period"], periods)
    beam.fleets["origin"][0], beam.tanks["last"][0], beam.states["step"][0] = network.vessels["first_port"], NONE, NONE
    beam.tally["living"] = 1
    return beam


@inlined
def _operate(network: Network, port: int, tank: Record, arrival: int, cargo: float) -> tuple[int, float, float]:
    """The period of an operation, its cost with the spot before it, and what the tank has then handled."""
    period = max(arrival, when_accrued(network, port, tank.handled + cargo))
    if period >= network.periods:
        return period, IMPOSSIBLE, 0.0
    excess = max(network.days[port, period].accrued - tank.handled - network.ports[port].capacity, 0.0)
    day, handled = network.days[port, period + 1], tank.handled + excess + cargo
    cost = day.attempt + (day.forgone - network.ports[port].revenue) * cargo
    if excess > 0:
        cost += buy_spot(network, port, excess, max(tank.last, 0), period)[0]
    return period, cost if handled <= day.accrued + TINY else IMPOSSIBLE, handled


@inlined
def _outlook(beam: Beam, port: int, handled: float, last: int, period: int) -> tuple[float, int]:
    """A port's cost from when a vessel that loads after `period` could serve it, and its part of the key."""
    network, own = beam.network, beam.ports[port]
    start = min(max(last, period + own.lead) + 1, network.periods)
    day, capacity = network.days[port, start], network.ports[port].capacity
    available = day.accrued - handled
    cost = beam.market.stocks[port, start, cells_in(beam.market, port, min(max(available, 0.0), capacity))]
    key = int(handled / network.grain) * own.by_quantity + start * own.by_period
    return cost + max(available - capacity, 0.0) * day.spot_price, key


@inlined
def _standby(beam: Beam, kind: int, origin: int, ready: int, period: int) -> Record:
    return beam.standby[kind, origin, min(max(ready, period + 1), beam.network.periods)]


@inlined
def _appraise(beam: Beam, slot: int, period: int) -> tuple[float, int]:
    """The score and the key of a state if nothing more loads in this period. Notes which vessels could."""
    network, source, fleet = beam.network, beam.market.source, beam.fleets[slot]
    score, key = beam.states[slot].cost, 0
    beam.choices[:] = NONE
    for vessel in range(len(fleet)):
        ship, ready, origin = network.vessels[vessel], fleet[vessel].ready, fleet[vessel].origin
        standby = _standby(beam, ship.kind, origin, ready, period)
        score, key = score + standby.worth, key + standby.key
        if ready <= period:
            rival, legs = beam.choices[ship.kind], network.legs[ship.kind]
            if rival == NONE or legs[origin, source].cost < legs[fleet[rival].origin, source].cost:
                beam.choices[ship.kind] = vessel
    for port in range(len(beam.ports)):
        cost, part = _outlook(beam, port, beam.tanks[slot, port].handled, beam.tanks[slot, port].last, period)
        score, key = score + cost, key + part
    return score, key


@inlined
def _loading(beam: Beam, slot: int, vessel: int, period: int) -> tuple[float, float]:
    """The cost of bringing a vessel back and loading it in this period, and what the port has then handled."""
    network, source = beam.network, beam.market.source
    ship, voyager = network.vessels[vessel], beam.fleets[slot, vessel]
    back = network.legs[ship.kind, voyager.origin, source]
    when, cost, handled = _operate(network, source, beam.tanks[slot, source], period, ship.capacity)
    # The vessel forgoes the reward for having exited after its last operation.
    since = 0 if voyager.origin == source else voyager.ready - back.periods
    return cost + back.cost + network.exit_reward * (period - since) if when == period else IMPOSSIBLE, handled


@inlined
def _delivery(beam: Beam, slot: int, vessel: int, port: int, period: int) -> tuple[int, float, float]:
    network, tank, ship = beam.network, beam.tanks[slot, port], beam.network.vessels[vessel]
    out = network.legs[ship.kind, beam.market.source, port]
    when, cost, handled = _operate(network, port, tank, max(period + out.periods, tank.last + 1), ship.capacity)
    return when, cost + out.cost + network.exit_reward * (when - period), handled


@inlined
def _could_have_loaded(beam: Beam, slot: int, vessel: int, period: int) -> bool:
    """Whether the same step was open to this state a period ago, which is at least as good."""
    source, cargo = beam.market.source, beam.network.vessels[vessel].capacity
    was_ready = max(beam.states[slot].period + 1, beam.fleets[slot, vessel].ready) < period
    return bool(was_ready and beam.network.days[source, period].accrued >= beam.tanks[slot, source].handled + cargo)


@kernel
def _branch(beam: Beam, slot: int, period: int, may_load: bool) -> None:
    """Propose to leave a state as it is, and each step from it."""
    network, source, state, tanks = beam.network, beam.market.source, beam.states[slot], beam.tanks[slot]
    idle_score, idle_key = _appraise(beam, slot, period)
    propose(beam.shortlist, idle_score, idle_key, slot, NONE, NONE)
    for kind in range(len(beam.choices) * may_load):
        vessel = beam.choices[kind]
        if vessel == NONE or _could_have_loaded(beam, slot, vessel, period):
            continue
        cost, handled = _loading(beam, slot, vessel, period)
        if cost >= IMPOSSIBLE / 2:
            continue
        standby = _standby(beam, kind, beam.fleets[slot, vessel].origin, period, period)
        before, key_before = _outlook(beam, source, tanks[source].handled, tanks[source].last, period)
        after, key_after = _outlook(beam, source, handled, period, period)
        score, key = idle_score + cost + after - before - standby.worth, idle_key + key_after - key_before - standby.key
        # Steps of one period are taken in rising order, so that no two sisters sail the same leg together.
        first_port = max(0, state.choice + 1 - kind * len(tanks)) if state.period == period else 0
        for port in range(first_port, len(tanks)):
            if port == source:
                propose(beam.shortlist, score, key + beam.standby[kind, port, -1].key, slot, vessel, port)
                continue
            when, cost, handled = _delivery(beam, slot, vessel, port, period)
            if cost < IMPOSSIBLE / 2:
                back = _standby(beam, kind, port, when + network.legs[kind, port, source].periods, period)
                before, key_before = _outlook(beam, port, tanks[port].handled, tanks[port].last, period)
                after, key_after = _outlook(beam, port, handled, when, period)
                change, key_change = cost + after - before + back.worth, key_after - key_before + back.key
                propose(beam.shortlist, score + change, key + key_change, slot, vessel, port)


@kernel
def _log(beam: Beam, slot: int, vessel: int, port: int, loaded: int, discharged: int) -> None:
    tally, state = beam.tally[0], beam.states[slot]
    step = beam.steps[tally.steps]
    step.before, step.vessel, step.port, step.loaded, step.discharged = state.step, vessel, port, loaded, discharged
    state.step, tally.steps = tally.steps, tally.steps + 1


@kernel
def _discharged(beam: Beam, slot: int, vessel: int, port: int, when: int, handled: float) -> None:
    network, voyager, tank = beam.network, beam.fleets[slot, vessel], beam.tanks[slot, port]
    back = network.legs[network.vessels[vessel].kind, port, beam.market.source]
    tank.handled, tank.last, voyager.ready, voyager.origin = (
        handled,
        when,
        min(when + back.periods, network.periods),
        port,
    )


@kernel
def _take_step(beam: Beam, parent: int, slot: int, vessel: int, port: int, period: int) -> None:
    source, state, voyager = beam.market.source, beam.states[slot], beam.fleets[slot, vessel]
    for each in range(beam.fleets.shape[1]):
        beam.fleets[slot, each] = beam.fleets[parent, each]
    for each in range(beam.tanks.shape[1]):
        beam.tanks[slot, each] = beam.tanks[parent, each]
    cost, beam.tanks[slot, source].handled = _loading(beam, parent, vessel, period)
    beam.tanks[slot, source].last, when = period, NONE
    state.cost, state.step, state.period = beam.states[parent].cost + cost, beam.states[parent].step, period
    # Any number of sisters may exit together.
    state.choice = beam.network.vessels[vessel].kind * len(beam.ports) + port - (port == source)
    if port == source:
        voyager.ready, voyager.origin = beam.network.periods, (source + 1) % len(beam.ports)
    else:
        when, cost, handled = _delivery(beam, parent, vessel, port, period)
        state.cost += cost
        _discharged(beam, slot, vessel, port, when, handled)
    _log(beam, slot, vessel, port, period, when)


@kernel
def _make_room_in_log(beam: Beam) -> int:
    """If the log is nearly full, drop the steps that led to no living state. Returns the room."""
    tally, steps = beam.tally[0], beam.steps
    if tally.steps + len(beam.slots) > len(steps):
        for step in steps[: tally.steps]:
            step.moved = NONE
        for slot in beam.slots[: tally.living]:
            number = beam.states[slot].step
            while number != NONE and steps[number].moved == NONE:
                steps[number].moved, number = 0, steps[number].before
        kept = 0
        for step in steps[: tally.steps]:
            if step.moved != NONE:
                step.moved, step.before = kept, NONE if step.before == NONE else steps[step.before].moved
                kept += 1
        for slot in beam.slots[: tally.living]:
            state = beam.states[slot]
            state.step = NONE if state.step == NONE else steps[state.step].moved
        for number in range(tally.steps):
            if steps[number].moved != NONE:
                steps[steps[number].moved] = steps[number]
        tally.steps = kept
    return len(steps) - tally.steps


@kernel
def _let_in(beam: Beam, vessel: int) -> None:
    """In every state, discharge a vessel that enters laden."""
    network, ship, tally = beam.network, beam.network.vessels[vessel], beam.tally[0]
    tally.living = min(tally.living, _make_room_in_log(beam))
    for slot in beam.slots[: tally.living]:
        tank = beam.tanks[slot, ship.first_port]
        arrival = max(ship.first_period, tank.last + 1)
        when, cost, handled = _operate(network, ship.first_port, tank, arrival, ship.capacity)
        beam.states[slot].cost += cost + network.exit_reward * when
        _discharged(beam, slot, vessel, ship.first_port, when, handled)
        _log(beam, slot, vessel, ship.first_port, NONE, when)


@kernel
def _keep_shortlisted(beam: Beam, period: int) -> int:
    """Make the shortlist the living states. Returns how many are new."""
    tally, slots, born = beam.tally[0], beam.slots, 0
    for slot in slots[: tally.living]:
        beam.states[slot].is_kept = False
    for proposal in beam.shortlist.proposals[: beam.shortlist.tally[0].length]:
        slot = proposal.slot
        if proposal.vessel != NONE:
            slot, born = slots[tally.living + born], born + 1
            _take_step(beam, proposal.slot, slot, proposal.vessel, proposal.port, period)
        beam.states[slot].is_kept, beam.states[slot].score = True, proposal.score
    used, tally.living = tally.living + born, 0
    for place in range(used):
        if beam.states[slots[place]].is_kept:
            slots[place], slots[tally.living] = slots[tally.living], slots[place]
            tally.living += 1
    return born


@entry
def advance(beam: Beam, period: int, entering: Array, width: int) -> int:
    """Take the beam through a period, after the vessels `entering` laden. Returns the number of states looked at."""
    beam = by_reference(beam)
    tally, shortlist, looked_at = beam.tally[0], beam.shortlist.tally[0], 0
    for vessel in entering:
        _let_in(beam, vessel)
    fresh = tally.living
    for _ in range(beam.network.ports[beam.market.source].berths):
        if fresh:
            shortlist.length, shortlist.cutoff = 0, IMPOSSIBLE / 2
            shortlist.width = min(width, _make_room_in_log(beam))
            for place in range(tally.living):
                _branch(beam, beam.slots[place], period, place >= tally.living - fresh)
            thin_out(beam.shortlist)
            looked_at, fresh = looked_at + tally.living, _keep_shortlisted(beam, period)
    return looked_at
