"""Answers to lesson 2's exercises. Each changes the lesson's model, and `mirp`'s own model checks the result."""

import runpy
from contextlib import redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import pyomo.environ as pyo

import mirp

with redirect_stdout(None):
    lesson = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("02_node_visit_model.py"))))
nodes, arcs, at_d = lesson.nodes, lesson.arcs, lesson.at_d
INITIAL, CAPACITY, RATE, HORIZON = lesson.INITIAL, lesson.CAPACITY, lesson.RATE, lesson.HORIZON
LONG = 2 * HORIZON  # A big-M for times.


def answer(title, model, visits=lesson.VISITS, ships=lesson.instance.ships, **port):
    instance = lesson.instance.replace(
        ports=[lesson.instance.port("L"), lesson.instance.port("D").replace(**port)], ships=ships
    )
    costs = mirp.models.solve(model).cost, mirp.solve(instance, "milp", parameters={"visits": visits}).cost
    ours, theirs = ("infeasible" if cost is None else f"{cost:.0f}" for cost in costs)
    print(f"{title}: {ours} (mirp: {theirs})")


def unstocked():
    """The lesson's model without its stock constraints, or the demand for enough cargo in all."""
    model = lesson.model.clone()
    model.stock.deactivate()
    model.cargo[len(model.cargo)].deactivate()
    model.answer = pyo.ConstraintList()
    return model


# 1. The silo needs 1,300 and holds 600, so it takes three calls. With two, the model is infeasible and the problem is
# not. With three, "optimal" means the best of the plans with at most three calls. Here that is also the best of all,
# because each further voyage costs 1,000, but the model does not prove it.
for visits in (2, 3):
    model = lesson.model.clone()
    for node in (node for node in nodes if node[1] > visits):
        model.used[node].fix(0)
    answer(f"1. With {visits} visits", model, visits)

# 2. A call that is used by a fraction pays that fraction of its legs. It may still move that fraction of the *ship*,
# and the silo's capacity does not bind it. The big-Ms are slack wherever `sails` is below 1, so time and the link
# between loading and discharge all but vanish. What is left is 1,300 / 700 round trips.
print(f"2. The relaxation: {mirp.models.solve(lesson.model.clone(), relaxed=True).cost:.0f}")

# 3. `lost[m]` is the demand missed before visit m, and the horizon counts as one more visit. Loss lifts the stock just
# as cargo does. At 5 a unit, losing the last 100 is cheaper than a third voyage.
PRICE = 5
model = unstocked()
model.lost = pyo.Var(range(len(at_d) + 1), domain=pyo.NonNegativeReals)
for m, (time, cargo) in enumerate([*((model.start[node], model.moved[node]) for node in at_d), (HORIZON, 0)]):
    lifted = sum(model.moved[node] for node in at_d[:m]) + sum(model.lost[n] for n in range(m + 1))
    model.answer.add(INITIAL + lifted - RATE * time >= 0)
    model.answer.add(INITIAL + lifted - RATE * time + cargo <= CAPACITY)
model.cost.expr += PRICE * sum(model.lost.values())
answer("3. With a price on loss", model, silos=[lesson.silo.replace(loss_cost=PRICE)])

# 4. A call at D gets an `end` of its own. The cargo must fit by then, and the ship sails only then. Now a whole
# shipload of 700 can go into the silo of 600, so two voyages are enough.
model = unstocked()
model.end = pyo.Var(at_d, bounds=(0, LONG))
for m, node in enumerate(at_d):
    received = INITIAL + sum(model.moved[earlier] for earlier in at_d[:m])
    model.answer.add(received - RATE * model.start[node] >= 0)
    model.answer.add(received + model.moved[node] - RATE * model.end[node] <= CAPACITY)
    model.answer.add(model.end[node] >= model.start[node] + model.moved[node] / lesson.PUMPING)
for arc in (arc for arc in arcs if arc[0] == "D"):
    model.answer.add(model.start[arc[2:]] >= model.end[arc[:2]] + lesson.SAILING - 2 * LONG * (1 - model.sails[arc]))
model.answer.add(INITIAL + sum(model.moved[node] for node in at_d) >= RATE * HORIZON)
answer("4. With lingering", model, concurrent=False)

# 5. Routing needs the ship's index, since each ship has a path of its own. `used`, `start` and `moved` belong to the
# visit, whoever makes it, so the constraints on time and stock stay as they are. The lesson's `sails` and `ends` become
# sums over the ships. The second ship here is smaller and cheaper.
FLEET = {"V": (lesson.SHIP, lesson.LEG_COST), "W": (300, 200)}
model = lesson.model.clone()
model.enters.deactivate()
model.by = pyo.Var(list(FLEET), arcs, domain=pyo.Binary)
model.begins = pyo.Var(list(FLEET), nodes, domain=pyo.Binary, bounds=lambda _, v, port, m: (0, int(port == "L")))
model.ended = pyo.Var(list(FLEET), nodes, domain=pyo.Binary, bounds=lambda _, v, port, m: (0, int(port == "D")))
model.answer = pyo.ConstraintList()
for arc in arcs:
    model.answer.add(model.sails[arc] == sum(model.by[v, *arc] for v in FLEET))
for node in nodes:
    calls = {v: model.begins[v, *node] + sum(model.by[v, *arc] for arc in arcs if arc[2:] == node) for v in FLEET}
    model.answer.add(sum(calls.values()) == model.used[node])
    model.answer.add(model.moved[node] <= sum(capacity * calls[v] for v, (capacity, _) in FLEET.items()))
    for v in FLEET:
        model.answer.add(calls[v] == model.ended[v, *node] + sum(model.by[v, *arc] for arc in arcs if arc[:2] == node))
for v in FLEET:
    model.answer.add(sum(model.begins[v, :, :]) <= 1)
model.cost.expr = sum(leg * (sum(model.by[v, ...]) + sum(model.ended[v, ...])) for v, (_, leg) in FLEET.items())
ships = [
    lesson.ship.replace(name=v, compartments=[capacity], cost_per_distance=leg / lesson.SAILING)
    for v, (capacity, leg) in FLEET.items()
]
answer("5. With a second ship", model, ships=ships)
