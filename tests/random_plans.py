"""Valid plans that owe nothing to any method: drawn at random, and kept if the verifier accepts them."""

import random
from functools import cache
from itertools import count

from builders import call, plan
from random_instances import random_operations, random_voyages

import mirp

# Before a call, for washing or just to wait.
PAUSES = (0, 0, 1, 3, 6, 15)
VOYAGES = 1000


def with_every_loss_priced(instance):
    """Few random plans would meet hard limits or commitments."""

    def priced(port):
        silos = [silo.replace(loss_cost=9) if silo.is_hard else silo for silo in port.silos]
        return port.replace(silos=silos, orders=[o.replace(loss_cost=o.loss_cost or 9) for o in port.orders])

    ships = [ship.replace(committed=()) for ship in instance.ships]
    return instance.replace(ports=[priced(port) for port in instance.ports], ships=ships)


def valid_plan(instance, seed, tries=60):
    """Grown a voyage at a time. None if a laden ship could not be emptied."""
    rng, routes, valid = random.Random(seed), {ship.name: [] for ship in instance.ships}, None
    for _ in range(tries):
        ships = [s for s in instance.ships if s.starts_laden and not routes[s.name]] or [rng.choice(instance.ships)]
        longer = routes | {s.name: routes[s.name] + _voyage(instance, s, routes[s.name], rng) for s in ships}
        if mirp.verify(instance, plan(**longer)).valid:
            routes, valid = longer, plan(**longer)
    return valid


def random_case(seed):
    """An instance with the operating rules, or from the seed VOYAGES on with all; a valid plan with calls; and rng."""
    return *_first_with_calls(seed), random.Random(seed)


@cache
def _first_with_calls(seed):
    for draw in count(seed, 10_000):
        instance = with_every_loss_priced((random_operations if seed < VOYAGES else random_voyages)(draw, ships=3))
        found = valid_plan(instance, draw)
        if found and any(route.calls for route in found.routes):
            return instance, found


def committed_to(instance, known, rng=None):
    """With every ship committed to all of a plan or, given rng, to random parts of its beginning."""

    def commitments(calls):
        calls = [made.model_dump() for made in calls[: rng.randint(0, len(calls)) if rng else None]]
        return [{key: made[key] for key in made if key == "port" or not rng or rng.random() < 0.5} for made in calls]

    routes = {route.ship: route.calls for route in known.routes}
    return instance.replace(ships=[ship.replace(committed=commitments(routes[ship.name])) for ship in instance.ships])


def _voyage(instance, ship, route, rng):
    sources, sinks = ([port for port in instance.ports if port.is_loading == kind] for kind in (True, False))
    laden = ship.starts_laden and not route
    holds = dict(enumerate(ship.compartments, 1))
    aboard = {c: [hold.residue, hold.aboard] for c, hold in holds.items() if laden and hold.aboard}
    here, clock = (route[-1]["port"], route[-1]["end"]) if route else (ship.start_port, ship.start_time)
    loadings = rng.sample(
        sources, 0 if laden else rng.randint(1, min(len(sources), instance.rules.max_loads_per_voyage))
    )
    drops, calls = rng.sample(sinks, rng.randint(1, min(2, len(sinks)))), []
    speed = ship.fuel[-1].speed if ship.fuel else ship.speed
    for port in loadings + drops:
        moves = []
        for c, hold in holds.items():
            product, held = aboard.get(c) or (rng.choice(drops[-1].products), 0)
            last = port in (drops[-1], *loadings[-1:])
            if product not in port.products or not (port.is_loading or held) or (not last and rng.random() < 0.3):
                continue
            if not port.is_loading:
                quantity = held if last else held * rng.choice((0, 0.5, 1))
            else:
                room = hold.capacity * instance.density(product)
                quantity = room - held if last and instance.rules.full_loads else rng.choice((0, 40, 70))
            aboard[c] = [product, held + quantity if port.is_loading else held - quantity]
            moves.append((c, product, quantity))
        pumping = sum(q / min(ship.handling_rate or 1e3, port.rate_for(k)) for _, k, q in moves)
        start = clock + (instance.distance(here, port.name) or 0) / speed + port.setup_time + rng.choice(PAUSES)
        here, clock = port.name, start + pumping + rng.choice((0, 0, 2))
        calls.append(call(here, start, clock, *moves))
    return calls
