"""The cost of a plan's beginning, from the rules' text and with none of the package's own accounts."""

import math
from collections import Counter
from itertools import pairwise


def cost_until(instance, made, places, now):
    """By part. `made` has each ship's calls so far, and `places` the port at which it is next free."""
    costs = Counter()
    for ship in instance.ships:
        _ship(instance, ship, made[ship.name], places[ship.name], now, costs)
    for port in instance.ports:
        calls = [call for route in made.values() for call in route if call.port == port.name]
        for silo in port.silos:
            moves = [(call.start, _moved(call, silo.product)) for call in calls if _moved(call, silo.product)]
            lost, low, _ = follow(silo, moves, max([now, *(start for start, _ in moves)]))
            price = silo.loss_cost or (silo.time_cost or 0) / (silo.peak_rate or 1)
            costs["stockout" if silo.consumption else "overflow"] += price * lost
            costs["safety"] += (silo.safety_cost or 0) * low
        for order in (order for order in port.orders if order.latest < now - 1e-4):
            inside = [call for call in calls if order.earliest - 1e-3 <= call.start <= order.latest + 1e-3]
            missing = order.quantity - sum(_moved(call, order.product) for call in inside)
            costs["stockout"] += (order.loss_cost or 0) * max(0, missing)
    return costs


def follow(silo, moves, until):
    """What is lost by then, the demand at or below the safety stock, and the stock. `moves` are (start, quantity)."""
    level = silo.initial - silo.minimum if silo.consumption else silo.capacity - silo.initial
    safety, lost, low = (silo.safety_stock or 0) - silo.minimum, 0, 0
    times = {0, until, *(time for time, _ in (*moves, *silo.steps) if time < until)}
    for since, to in pairwise([*sorted(times), until]):
        level += sum(quantity for start, quantity in moves if start == since)
        flow = [rate for begins, rate in silo.steps if begins <= since][-1] * (to - since)
        lost, low = lost + max(0, flow - level), low + max(0, flow - max(0, level - safety))
        level = max(0, level - flow)
    return lost, low, silo.minimum + level if silo.consumption else silo.capacity - level


def _moved(call, product):
    return sum(transfer.quantity for transfer in call.transfers if transfer.product == product)


def _ship(instance, ship, calls, place, now, costs):
    """`place` is (port, time) at which the ship is free again."""
    here, left, loading, laden = ship.start_port, ship.start_time, False, ship.starts_laden
    last_products = [compartment.residue for compartment in ship.compartments]
    aboard = sum(compartment.aboard for compartment in ship.compartments)

    def sail(port, ballast):
        """Pays for the leg, and returns the time under way."""
        distance, price = instance.distance(here, port), ship.cost_per_distance or 0
        if ballast and ship.ballast_cost_per_distance is not None:
            price = ship.ballast_cost_per_distance
        costs["travel"] += distance * price
        return distance / ((ballast and ship.ballast_speed) or ship.speed)

    costs["fixed"] += ship.fixed_cost * bool(calls)
    for call in calls:
        port, washing = instance.port(call.port), 0
        first, loading = port.is_loading and not loading, port.is_loading
        at_sea = sail(port.name, first)
        for transfer in call.transfers:
            hold, product = transfer.compartment - 1, transfer.product
            if loading and last_products[hold] not in (None, product):
                costs["washing"] += ship.wash_cost_of(ship.compartments[hold])
                washing += ship.wash_time_of(ship.compartments[hold])
            if loading:
                last_products[hold] = product
                costs["loading"] += transfer.quantity * port.loading_cost_for(product)
            else:
                costs["freight"] += transfer.quantity * port.freight_cost_for(ship.name)
            aboard += transfer.quantity if loading else -transfer.quantity
        stay = call.end - call.start
        pumping = sum(
            t.quantity / min(ship.handling_rate or math.inf, port.rate_for(t.product)) for t in call.transfers
        )
        waiting = 0 if first else call.start - left - at_sea - port.setup_time - washing
        costs["calls"] += port.call_cost_for(ship.name) + port.berth_cost_for(ship.name) * stay
        costs["demurrage"] += ship.demurrage_cost * (max(0, stay - pumping) + max(0, waiting))
        costs["charter"] += ship.charter_cost * (stay + at_sea * laden if first else call.end - left)
        here, left, laden = port.name, call.end, True
    if aboard > 1e-3:
        at_sea = sail(place[0], ballast=False)
        costs["charter"] += ship.charter_cost * (now + place[1] - left)
        costs["demurrage"] += ship.demurrage_cost * (now + place[1] - left - at_sea)
    else:
        costs["charter"] += ship.charter_cost * sail(place[0], ballast=True) * laden
