# %% [markdown]
# # Lesson 2: the node-visit model, step by step
#
# One ship carries cement from port L to a silo at port D. We add routing, cargo, time and stock in turn. After each
# step, the verifier tells us what is still wrong with the plan.

# %%
import matplotlib.pyplot as plt
import networkx as nx
import pyomo.environ as pyo

import mirp

HORIZON, SAILING, LEG_COST, PUMPING, SHIP = 200, 20, 500, 100, 700
INITIAL, CAPACITY, RATE = 300, 600, 8

silo = mirp.Silo(product="A", initial=INITIAL, capacity=CAPACITY, consumption=RATE)
ship = mirp.Ship(
    name="V", start_port="L", compartments=[SHIP], cost_per_distance=LEG_COST / SAILING, handling_rate=PUMPING
)
instance = mirp.Instance(
    horizon=HORIZON,
    products=["A"],
    ports=[mirp.Port(name="L", supplies=["A"]), mirp.Port(name="D", silos=[silo], concurrent=True)],
    ships=[ship],
    distances=[[0, SAILING], [SAILING, 0]],
)

# %% [markdown]
# ## The graph
#
# A ship may call at a port several times, so a node is a *visit*: `("D", 2)` is the second call at D. We must choose
# beforehand how many visits to allow. An arc leads from any visit to any visit of the other port.

# %%
VISITS = 4
nodes = [(port, m) for port in "LD" for m in range(1, VISITS + 1)]
arcs = [(*a, *b) for a in nodes for b in nodes if a[0] != b[0]]
at_d = [("D", m) for m in range(1, VISITS + 1)]

model = pyo.ConcreteModel()
model.sails = pyo.Var(arcs, domain=pyo.Binary)
model.used = pyo.Var(nodes, domain=pyo.Binary)
model.ends = pyo.Var(at_d, domain=pyo.Binary)
model.moved = pyo.Var(nodes, bounds=(0, SHIP), initialize=0)
model.start = pyo.Var(nodes, bounds=(0, HORIZON), initialize=0)
model.cost = pyo.Objective(expr=LEG_COST * (sum(model.sails.values()) + sum(model.ends.values())))


def is_one(binary: pyo.Var) -> bool:
    """A model that is infeasible has no values."""
    return binary.value is not None and binary.value > 0.5


def judge(step: str) -> None:
    """Solve the model as it stands, follow the ship from its first call, and ask the verifier."""
    cost = mirp.models.solve(model).cost
    if cost is None:
        print(f"\n{step}: infeasible with {VISITS} visits at each port")
        return
    following = {arc[:2]: arc[2:] for arc in arcs if is_one(model.sails[arc])}
    calls, node = [], ("L", 1) if is_one(model.used["L", 1]) else None
    while node:
        start, quantity = model.start[node].value, max(0, model.moved[node].value)
        transfer = mirp.Transfer(compartment=1, product="A", quantity=quantity)
        calls.append(mirp.Call(port=node[0], start=start, end=start + quantity / PUMPING, transfers=[transfer]))
        node = following.get(node)
    verdict = mirp.verify(instance, mirp.Plan(routes=[mirp.Route(ship="V", calls=calls)]))
    print(f"\n{step}: cost {cost:.0f}, {len(calls)} calls, {'valid' if verdict.valid else 'not valid'}")
    for violation in {violation.rule: violation for violation in verdict.violations}.values():
        print("  ", violation)


# %% [markdown]
# ## Step 1: routing
#
# The ship begins at the first visit of L. It enters and leaves each visit that is used, or ends there and sails home.
# Visits are used in order. With $x$ for `sails`, $y$ for `used` and $z$ for `ends`:
#
# $$\sum_{n'} x_{n'n} = y_n \quad \forall n \ne (L, 1) \qquad z_n + \sum_{n'} x_{nn'} = y_n \quad \forall n
# \qquad y_{(i,m)} \le y_{(i,m-1)} \quad \forall i, m > 1$$
#
# Nothing asks for cargo yet, so the cheapest route is none at all.


# %%
@model.Constraint(nodes)
def enters(model: pyo.Model, port: str, m: int) -> object:
    arriving = sum(model.sails[arc] for arc in arcs if arc[2:] == (port, m))
    return arriving == (0 if (port, m) == ("L", 1) else model.used[port, m])


@model.Constraint(nodes)
def leaves(model: pyo.Model, port: str, m: int) -> object:
    ending = model.ends[port, m] if port == "D" else 0
    return sum(model.sails[arc] for arc in arcs if arc[:2] == (port, m)) + ending == model.used[port, m]


@model.Constraint([node for node in nodes if node[1] > 1])
def in_order(model: pyo.Model, port: str, m: int) -> object:
    return model.used[port, m] <= model.used[port, m - 1]


judge("Routing")

# %% [markdown]
# ## Step 2: cargo
#
# What is loaded at one end of an arc is discharged at the other. That must hold only if the arc is sailed, which a
# *big-M* arranges: with `sails` at 0, the constraint is too loose to matter. We also ask for enough cargo in all.
# With $q$ for `moved`, and a ship of capacity $C$:
#
# $$\lvert q_n - q_{n'} \rvert \le C (1 - x_{nn'}) \quad \forall n \text{ at L}, n' \text{ at D}
# \qquad q_n \le C y_n \quad \forall n$$
#
# Now the ship sails, but everything happens at time 0.

# %%
model.cargo = pyo.ConstraintList()
for arc in (arc for arc in arcs if arc[0] == "L"):
    difference, slack = model.moved[arc[:2]] - model.moved[arc[2:]], SHIP * (1 - model.sails[arc])
    model.cargo.add(difference <= slack)
    model.cargo.add(-difference <= slack)
for node in nodes:
    model.cargo.add(model.moved[node] <= SHIP * model.used[node])
model.cargo.add(sum(model.moved[node] for node in at_d) >= RATE * HORIZON - INITIAL)
judge("Cargo")

# %% [markdown]
# ## Step 3: time
#
# A call starts after the previous one has ended and the ship has sailed. This also rules out detached loops, since
# time cannot rise all the way round one. With $t$ for `start`, $P$ to pump a unit and $T$ to sail:
#
# $$t_{n'} \ge t_n + P q_n + T - M (1 - x_{nn'}) \quad \forall (n, n')$$
#
# The plan can now be sailed, but it ignores the silo.

# %%
model.time = pyo.ConstraintList()
for arc in arcs:
    ready = model.start[arc[:2]] + model.moved[arc[:2]] / PUMPING + SAILING
    model.time.add(model.start[arc[2:]] >= ready - (HORIZON + SHIP / PUMPING + SAILING) * (1 - model.sails[arc]))
for port, m in (node for node in nodes if node[1] > 1):
    model.time.add(model.start[port, m] >= model.start[port, m - 1])
judge("Time")

# %% [markdown]
# ## Step 4: stock
#
# This is why the visits are numbered. The calls before visit m are known to be 1 to m - 1, so the stock is linear in
# their cargoes and in the time. It is lowest just before a call and highest just after, so those are the only moments
# to check. For a silo of capacity $S$ that starts with $I^0$ and is drawn at the rate $R$:
#
# $$0 \le I^0 + \sum_{m' < m} q_{(D,m')} - R t_{(D,m)} \le S - q_{(D,m)} \quad \forall m$$
#
# The silo is smaller than the ship, and that costs a third voyage.

# %%
model.stock = pyo.ConstraintList()
for m, node in enumerate(at_d):
    before = INITIAL + sum(model.moved[earlier] for earlier in at_d[:m]) - RATE * model.start[node]
    model.stock.add(before >= 0)
    model.stock.add(before + model.moved[node] <= CAPACITY)
judge("Stock")
print("\nmirp's own model:", mirp.solve(instance, "milp", parameters={"visits": VISITS}))

# %%
graph = nx.DiGraph((arc[:2], arc[2:]) for arc in arcs)
places = {(port, m): (m, port == "L") for port, m in nodes}
labels = {node: f"{node[0]}, {node[1]}" for node in nodes}
labels |= {node: f"{labels[node]}\nt = {model.start[node].value:.0f}" for node in nodes if is_one(model.used[node])}
figure, ax = plt.subplots(figsize=(8, 4))
nx.draw(graph, places, ax, labels=labels, node_size=2400, node_color="#dce6f1", edge_color="#d0d0d0", font_size=9)
sailed = [(arc[:2], arc[2:]) for arc in arcs if is_one(model.sails[arc])]
nx.draw_networkx_edges(graph, places, sailed, ax=ax, node_size=2400, width=2.5, edge_color="#0072b2")
ax.margins(0.15)
figure.savefig("node_visit_graph.png")

# %% [markdown]
# ## Exercises
#
# `02_answers.py` works each of them.
#
# 1. Set `VISITS = 2`. The model becomes infeasible; is the problem? What does "optimal" mean with `VISITS = 3`?
# 2. Solve with `mirp.models.solve(model, relaxed=True)`. Why is the bound so far below the optimum?
# 3. Let the silo run dry at a price. You need one more variable a visit. See `models/node_visit/stock.py`.
# 4. Make the port not `concurrent`, so that the ship may linger while the silo drains. Are two voyages enough?
# 5. Add a second ship. Which variables need its index, and which do not?
