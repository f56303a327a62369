"""A search that gets weaker fails here, though its plans stay valid."""

import math

import pytest
from hard_cases import HARD_CASES

import mirp

ITERATIONS = 40_000
# The least cost that longer runs have found, and how far above it a run may end. Seeds differ by up to 6%.
KNOWN = {
    "shuttle": (6476.60, 0.06),
    "regions": (2249.04, 0.04),
    "long_voyages": (4654.51, 0.06),
    "fleets": (2317.00, 0.02),
    "coastal": (224_030, 0.03),
    "islands": (340_899.17, 0.08),
    "islands-soft": (293_817.18, 0.08),
    "tanker": (156_021.88, 0.08),
    "producer": (74_881.54, 0.08),
    "direct": (209_996.82, 0.08),
    "tramp": (375_465.93, 0.08),
    "season": (288_981.89, 0.08),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HARD_CASES)
def test_a_run_comes_near_the_known_cost_and_a_hundredth_of_it_does_not(name):
    instance, (known, distance) = HARD_CASES[name](), KNOWN[name]
    whole, weak = (
        mirp.solve(instance, "lns", iterations=count, threads=1) for count in (ITERATIONS, ITERATIONS // 100)
    )
    assert whole.cost == pytest.approx(whole.method_cost)
    assert whole.cost <= known * (1 + distance) < (weak.cost or math.inf)
