"""Compile the kernels that most tests need."""

import mirp

for name in ("islands-30", "cement"):
    result = mirp.solve(mirp.read(name), iterations=2000, threads=1)
mirp.simulate(result.instance, result.plan, runs=1)
for name, method in (("bulk10", "lns"), ("cement", "mhpso"), ("bulk10", "hpso")):
    mirp.solve(mirp.read(name), method, iterations=1, threads=1)
