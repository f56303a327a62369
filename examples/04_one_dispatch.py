# %% [markdown]
# # Lesson 4: inside MHPSO
#
# The method of Adhi, Siswanto and Santosa is a simulation. Whenever a ship comes free, a search picks a sequence of
# ports for it. We first give the sequence ourselves, as in their Table 5: V1 comes free at hour 120, and only the first
# three cities count.

# %%
import mirp
from mirp.toolkit import Dispatch, dispatch

cement = mirp.read("cement")
SEQUENCE = ["C8", "C2", "C10", "C3", "C7", "C4", "C6", "C9", "C5"]
fitnesses = []


def as_in_table_5(free: Dispatch) -> list[str] | None:
    if fitnesses:
        return None  # Every later ship stays in port.
    fitnesses.append(free.fitness(SEQUENCE))
    return SEQUENCE


verdict = mirp.verify(cement, dispatch(cement, as_in_table_5, fitness="paper"))

# %% [markdown]
# V1 has one compartment. It takes the product that those three cities need most, and is empty before it reaches C10.

# %%
for product in cement.products:
    silos = [silo for city in SEQUENCE[:3] for silo in cement.port(city).silos if silo.product == product]
    print(f"Need for {product}: {sum(silo.capacity - silo.initial for silo in silos):,.0f} t")

[voyage] = verdict.voyages
print(f"\n{'port':6}{'in':>8}{'out':>8}  cargo")
for stop in voyage.stops:
    [cargo] = stop.transfers
    print(f"{stop.port:6}{stop.start:8.2f}{stop.end:8.2f}  {cargo.quantity:,.0f} t {cargo.product}")
print(f"{'C1':6}{voyage.homeward.arrival:8.2f}")
travel, [fitness] = verdict.costs["travel"], fitnesses
print(f"Travel {travel:,.0f} + stock-out {int(fitness - travel):,} = fitness {int(fitness):,}")

# %% [markdown]
# ## The search
#
# MHPSO builds sequences by insertion (NEH), improves them by 3-Opt, flies a swarm, and ends with 3-Opt again. A
# particle has a key $x$ for each port, and its sequence is the ports sorted by key. With its own best $p$, the swarm's
# best $g$, and random $r_1, r_2 \in [0, 1]$:
#
# $$v \leftarrow w v + c_1 r_1 (p - x) + c_2 r_2 (g - x) \qquad x \leftarrow x + v$$
#
# Each stage has a switch. With only nine ports, which of them does the plan need?

# %%
STAGES = ("neh", "first_3opt", "search", "last_3opt")
print(f"{'all stages':22}{mirp.solve(cement, 'mhpso').cost:9,.0f}")
for stage in STAGES:
    alone = {other: other == stage for other in STAGES}
    print(f"{stage + ' alone':22}{mirp.solve(cement, 'mhpso', parameters=alone).cost:9,.0f}")

# %% [markdown]
# The stages show better where one sequence has many ports. This is the delivery problem of Adhi, Santosa and Siswanto.

# %%
result = mirp.solve(mirp.read("cement-delivery-v1"), "mhpso", iterations=200)
mirp.plots.stages(result).figure.savefig("stages.png")
