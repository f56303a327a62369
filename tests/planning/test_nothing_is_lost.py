"""Advancing loses nothing: the cost so far and that of the rest of the plan make up the whole."""

import random
from itertools import chain

import pytest
from builders import CASES, case
from builders import plan as plan_of
from ledger import cost_until, follow
from random_plans import VOYAGES, committed_to, random_case, valid_plan

import mirp
from mirp.problem.contradictions import NEED_A_HORIZON

SEEDS = [*range(40), *range(VOYAGES, VOYAGES + 30)]


def routes_of(instance, plan):
    return {ship.name: () for ship in instance.ships} | {route.ship: route.calls for route in plan.routes}


def calls_made(instance, plan, advanced):
    remaining = routes_of(instance, advanced.plan)
    return {name: calls[: len(calls) - len(remaining[name])] for name, calls in routes_of(instance, plan).items()}


def telling_times(instance, plan):
    """The edges and the middle of every leg, wait, call, outage, closure and laycan."""
    spans = [span for ship in instance.ships for span in ship.outages]
    for port in instance.ports:
        spans += [*port.closures, *((order.earliest, order.latest) for order in port.orders)]
    for stop in (stop for voyage in mirp.verify(instance, plan).voyages for stop in voyage.stops):
        leg = stop.passage
        spans += [(leg.departure, leg.arrival), (leg.arrival, stop.start), (stop.start, stop.end)]
    times = {0, instance.horizon / 2, *(time for a, b in spans for time in (a, (a + b) / 2, b))}
    return sorted(time for time in times if time < instance.horizon - 0.01)


def split(instance, plan, now):
    """Advance, and hold the result against the ledger."""
    advanced = mirp.advance(instance, plan, now)
    whole, rest = mirp.verify(instance, plan), mirp.verify(advanced.instance, advanced.plan)
    assert rest.valid, (now, [str(violation) for violation in rest.violations])
    made = calls_made(instance, plan, advanced)
    places = {ship.name: (ship.start_port, ship.start_time) for ship in advanced.instance.ships}
    # The ledger knows only fixed speeds.
    so_far = advanced.spent if instance.burns_fuel else cost_until(instance, made, places, now)
    for part, cost in whole.costs.items():
        assert so_far[part] + rest.costs[part] == pytest.approx(cost, rel=1e-6, abs=0.02), (now, part)
        assert advanced.spent[part] == pytest.approx(so_far[part], rel=1e-6, abs=0.02), (now, part)

    for port, after in zip(instance.ports, advanced.instance.ports, strict=True):
        calls = [call for route in made.values() for call in route if call.port == port.name]
        for silo, later in zip(port.silos, after.silos, strict=True) if all(c.end <= now for c in calls) else ():
            moves = [(c.start, t.quantity) for c in calls for t in c.transfers if t.product == silo.product]
            assert later.initial == pytest.approx(follow(silo, moves, now)[2], abs=0.02), (now, port.name)
    return advanced


def split_twice(instance, plan, rng, count):
    times = telling_times(instance, plan)
    for now in rng.sample(times, min(count, len(times))):
        advanced = split(instance, plan, now)
        split(advanced.instance, advanced.plan, rng.choice(telling_times(advanced.instance, advanced.plan) or [0]))


def with_commitments(seed):
    instance, plan, rng = random_case(seed)
    return committed_to(instance, plan, rng) if seed % 2 else instance, plan, rng


@pytest.mark.parametrize("seed", SEEDS)
def test_random_plans(seed):
    split_twice(*with_commitments(seed), 8)


def test_the_random_plans_draw_every_optional_field():
    drawn = str([with_commitments(seed)[0].to_dict() for seed in SEEDS])
    fields = [*chain(*NEED_A_HORIZON.values()), "loss_cost", "safety_stock"]
    wanted = [*(f"'{field}':" for field in fields), "'consumption': [", "'production': ["]
    assert [words for words in wanted if words not in drawn] == []


@pytest.mark.parametrize(
    "name, count",
    [
        *((f"week-{number}", 8) for number in range(1, 13)),
        *(("season-10", 6), ("season-20", 2), ("fleet-10", 6)),
        *((f"steam-{number}", 8) for number in range(1, 9)),
        *((name, 6) for name in ("cement", "tanker-11", "producer-2", "direct-7", "stockout-1")),
    ],
)
def test_known_plans(name, count):
    split_twice(case(name), mirp.read_plan(CASES / f"{name}.plan.json"), random.Random(name), count)


def test_a_new_plan_can_follow_what_was_sailed():
    """The new instance allows no more than the old one did."""
    followed = 0
    for seed in SEEDS:
        instance, sailed, rng = random_case(seed)
        now = rng.choice(telling_times(instance, sailed))
        advanced = mirp.advance(instance, sailed, now)
        fresh = valid_plan(advanced.instance, seed, tries=30)
        if fresh is None or any("the new instance does not" in note.lower() for note in advanced.notes):
            continue
        made, later = calls_made(instance, sailed, advanced), routes_of(instance, fresh)
        # A ship that has sailed on to a port may leave it again without a call, which one plan cannot say.
        if any(later[s.name] and later[s.name][0].port != s.start_port for s in advanced.instance.ships):
            continue
        joined = {
            name: [*made[name], *(call.replace(start=call.start + now, end=call.end + now) for call in later[name])]
            for name in made
        }
        assert mirp.verify(instance, plan_of(**joined)).violations == (), (seed, now)
        followed += 1
    assert followed >= len(SEEDS) // 4
