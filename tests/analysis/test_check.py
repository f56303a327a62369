import pytest
from builders import coast, silo

import mirp

NEEDY = {"silos": [silo(initial=300)]}
ONLY_B = {"compartments": [{"capacity": 500, "products": ["B"]}]}
MAKER = {"product": "A", "initial": 0, "capacity": 100, "production": 1}


@pytest.mark.parametrize(
    "changes, words",
    [
        (
            {"D2": {"silos": [silo(initial=50)]}, "units": {"time": "h"}},
            "D2 runs out of A at hour 10; the earliest ship arrives at hour 20",
        ),
        ({"D2": NEEDY | {"max_dwt": 1}, "V1": {"dwt": 2}, "V2": {"dwt": 2}}, "no ship is admitted at D2"),
        ({"D2": NEEDY, "L": {"supplies": ["B"]}}, "no port supplies A"),
        ({"D2": NEEDY, "V1": ONLY_B, "V2": ONLY_B}, "has a compartment for A"),
        ({"D2": NEEDY, "L": {"supplies": [], "silos": [MAKER]}}, "is produced or aboard"),
        ({"L": {"supplies": [], "silos": [MAKER | {"production": 90}]}}, "must be lifted"),
        ({"D2": NEEDY, "V1": {"compartments": [10]}, "V2": {"compartments": [10]}}, "the fleet could carry 100"),
        (
            {"V1": {"start_time": 95, "compartments": [{"capacity": 5, "cargo": {"product": "A", "quantity": 5}}]}},
            "by the horizon",
        ),
    ],
)
def test_a_plain_cause_is_a_proof(changes, words):
    instance = coast(**changes)
    assert words in mirp.check(instance).causes[0]
    result = mirp.solve(instance, "mhpso")
    assert (result.status, result.visit_limits) == ("infeasible", None)
    assert words in str(result)


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"V1": {"handling_rate": 2}}, "below the silo's own rate"),
        ({"V1": {"speed": 0.5}, "V2": {"speed": 0.5}}, "same units"),
        ({"V1": {"compartments": [1]}, "V2": {"compartments": [1]}}, "same unit of quantity"),
        ({"horizon": 4}, "same unit of time"),
    ],
)
def test_likely_slips_are_warned_of(changes, words):
    assert any(words in warning for warning in mirp.check(coast(**changes)).warnings)


def test_a_sound_instance_is_summarised():
    findings = mirp.check(coast(D2=NEEDY))
    assert (findings.causes, findings.warnings, findings.demand) == ((), (), {"A": 200, "B": 0})
    assert (findings.covers[0].port, findings.covers[0].lasts_until, findings.covers[0].first_arrival) == ("D2", 60, 20)
