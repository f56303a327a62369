"""Lesson 4: one dispatch of MHPSO, with the example of paper 1's Table 5.

This lesson looks inside the method, so it imports parts that are not in the public interface.
"""

import numpy as np

import mirp
from mirp.heuristics.papers.dispatch.simulation import Simulation

cement = mirp.read("cement")

# The first event is V1 coming free at hour 120. Take the paper's sequence of cities; only the first three count.
simulation = Simulation(cement, net=False)
dispatch = next(simulation.dispatches())
sequence = np.array([8, 2, 10, 3, 7, 4, 6, 9, 5]) - 2
for product in cement.products:
    silos = [silo for city in ("C8", "C2", "C10") for silo in cement.port(city).silos if silo.product == product]
    print(
        f"Need for {product}, by the last recorded stock: {sum(silo.capacity - silo.initial for silo in silos):,.0f} t"
    )

# V1 has one compartment, so it takes OPC, and is empty before it reaches C10.
fitness = simulation.fitness(dispatch, sequence)
simulation.send(dispatch, sequence)
verdict = mirp.verify(cement, simulation.plan_so_far())
[voyage] = verdict.voyages
print(f"\n{'port':6}{'in':>8}{'out':>8}  cargo")
for stop in voyage.stops:
    [cargo] = stop.transfers
    print(f"{stop.port:6}{stop.start:8.2f}{stop.end:8.2f}  {cargo.quantity:,.0f} t {cargo.product}")
print(f"{'C1':6}{voyage.homeward.arrival:8.2f}")
travel = verdict.costs["travel"]
print(f"Travel {travel:,.0f} + stock-out {int(fitness - travel):,} = fitness {int(fitness):,}")

# The search itself finds a better sequence for this dispatch. These are its stages.
first = mirp.solve(cement, "mhpso", parameters={"fitness": "paper"}).details["dispatches"][0]
print(f"\nMHPSO sends V1 to {', '.join(first['ports'])}\n{'stage':8}{'iteration':>10}{'fitness':>10}")
for stage, iteration, value in first["convergence"]:
    print(f"{stage:8}{iteration:10}{value:10,.0f}")
