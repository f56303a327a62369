import pytest
from builders import coast

import mirp

ORDER = {"product": "B", "quantity": 100, "earliest": 30, "latest": 60}


@pytest.mark.parametrize("method", sorted(set(mirp.method_names()) - {"auto", "lns", "milp"}))
@pytest.mark.parametrize(
    "changes, words",
    [({"D2": {"orders": [ORDER]}}, "rule 17, orders.* D2"), ({"V2": {"committed": [{"port": "L"}]}}, "rule 21.* V2")],
)
def test_a_rule_that_a_method_cannot_honour_is_refused_by_name(method, changes, words):
    with pytest.raises(mirp.UnsupportedError, match=words):
        mirp.solve(coast(**changes), method)
