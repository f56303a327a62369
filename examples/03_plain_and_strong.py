"""Lesson 3: two formulations with the same optima can take very different times.

Branch and bound discards a branch when its linear relaxation costs more than a known plan. In the plain model, half
a ship on each of two arcs switches off both big-M constraints, so cargo appears from nowhere and the relaxation says
little. The strong model carries cargo on the arcs themselves, and shrinks the big-Ms of time.
Its nodes are fewer, but each is slower.
"""

import time

import mirp

# The most calls allowed at each port.
VISITS = {"stockout-109": "L1:3,D1:2,D2:2", "producer-111": "L1:3,D1:2,D2:2", "tanker-11": "L1:3,D1:2,D2:2,D3:2"}

print(f"{'instance':14}{'model':8}{'relaxation':>11}{'optimum':>10}{'nodes':>7}{'seconds':>9}")
for name, visits in VISITS.items():
    for formulation in ("plain", "strong"):
        model = mirp.models.build(mirp.read(name), visits=visits, formulation=formulation)
        relaxation = mirp.models.solve(model, relaxed=True)
        began = time.perf_counter()
        exact = mirp.models.solve(model)
        seconds = time.perf_counter() - began
        print(f"{name:14}{formulation:8}{relaxation.cost:11,.0f}{exact.cost:10,.0f}{exact.nodes:7}{seconds:9.1f}")
