import pytest
from builders import coast

import mirp
from mirp.data import NONE
from mirp.methods.voyages import Voyage, plan_of


@pytest.mark.parametrize(("rest", "delivered"), [(3e-4, []), (6e-4, []), (1e-3, [1e-3]), (1, [1])])
def test_a_trace_that_the_rules_count_as_discharged_is_not_discharged_again(rest, delivered):
    """Of 600 aboard, they forgive 0.0007."""
    instance = coast(D1={"silos": [{"product": "A", "initial": 500, "capacity": 2000, "consumption": 5}]})
    cargo = [[600, 0], [600 - rest, 0], [rest, 0]]
    found = plan_of(instance, [Voyage(0, False, [0, NONE], [0, 1, 2], cargo, [(0, 6), (16, 22), (32, 33)])])
    assert mirp.verify(instance, found).violations == ()
    assert [transfer.quantity for transfer in found.routes[0].calls[2].transfers] == pytest.approx(delivered)
