import copy
import pickle

import numpy as np
import pytest
from builders import coast, silo

import mirp


def message(**changes):
    with pytest.raises(mirp.InputError) as error:
        coast(**changes)
    return str(error.value)


def test_several_errors_are_reported_together_with_places_and_fixes():
    text = message(D1={"silos": [silo(capacity=-1)], "setup_tim": 2}, V2={"speed": "fast"})
    assert "ports[1] (D1).silos[0] (A).capacity: must be above 0, not -1" in text
    assert "unknown field 'setup_tim'; did you mean 'setup_time'?" in text
    assert "ships[1] (V2).speed: must be a number, not 'fast'" in text


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"V1": {"start_port": "d1"}}, "did you mean 'D1'"),
        ({"V1": {"name": "V2"}}, "used twice"),
        ({"V1": {"speed": True}}, "must be a number"),
        ({"V1": {"speed": float("nan")}}, "finite"),
        ({"V1": {"compartments": []}}, "at least 1 entry"),
        ({"V1": {"compartments": [{"capacity": 5, "cargo": {"product": "A", "quantity": 6}}]}}, "at most the capacity"),
        ({"D1": {"silos": [silo(initial=1001)]}}, "must lie between"),
        ({"D1": {"silos": [silo(production=1)]}}, "either consumption or production"),
        ({"D1": {"silos": [silo(overflow_cost=1)]}}, "use stockout_cost"),
        ({"D1": {"silos": [silo(), silo()]}}, "D1 lists A twice"),
        ({"D1": {"supplies": ["A"]}}, "cannot both load and discharge"),
        ({"D1": {"silos": []}}, "neither loads nor discharges"),
        ({"D1": {"demand": {"A": 1}}}, "is for delivery problems"),
        ({"D1": {"windows": []}}, "at least 1 entry"),
        ({"D1": {"windows": [[22, 6]]}}, "[22, 30]"),
        ({"D1": {"call_cost": {"V3": 1}}}, "unknown ship 'V3'"),
        ({"D1": {"handling_rate": {"A": 0}}}, "handling_rate.A: must be above 0"),
        ({"horizon": None}, "silos need a horizon"),
        ({"distances": [[0, 1], [1, 0]]}, "a row for each of the 3 ports"),
        ({"distances": None}, "a position for every port"),
        ({"rules": {"split_deliveries": False}}, "is for delivery problems"),
        ({"products": ["A", "B", "a\nb"]}, "control character"),
    ],
)
def test_bad_input_is_named(changes, words):
    assert words in message(**changes)


def test_incompatible_cargo_at_the_start_is_refused():
    holds = [{"capacity": 5, "cargo": {"product": k, "quantity": 1}} for k in "AB"]
    assert "incompatible" in message(incompatible=[["A", "B"]], V1={"compartments": holds})


def test_null_means_the_default():
    instance = coast(V1={"speed": None}, D1={"call_cost": {"V1": None}}, rules=None)
    assert (instance.ships[0].speed, instance.ports[1].call_cost_for("V1")) == (1, 0)


def test_an_instance_cannot_change():
    instance = coast(D1={"call_cost": {"V1": 5}})
    with pytest.raises(ValueError, match="frozen"):
        instance.horizon = 5
    with pytest.raises(TypeError, match="immutable"):
        instance.ports[1].call_cost["V1"] = 0
    assert isinstance(instance.ports, tuple)
    assert pickle.loads(pickle.dumps(instance)) == copy.deepcopy(instance) == instance


def test_a_changed_copy_is_validated():
    assert coast().replace(horizon=50).horizon == 50
    with pytest.raises(mirp.InputError, match="unknown product"):
        coast().model_copy(update={"products": ["A"]})


def test_building_from_classes_and_numpy():
    instance = mirp.Instance(
        horizon=np.int64(10),
        products=["A"],
        ports=[mirp.Port(name="L", supplies=["A"]), mirp.Port(name="D", silos=[mirp.Silo(**silo())])],
        ships=[mirp.Ship(name="V", start_port="L", compartments=[np.int64(7), mirp.Compartment(capacity=5)])],
        distances=np.array([[0, 3], [4, 0]]),
    )
    assert (instance.distance("D", "L"), instance.ships[0].capacity) == (4, 12)


def test_dates_in_json():
    dated = {"calendar_start": "2027-03-01 06:00", "units": {"time": "h"}, "horizon": "2027-03-05"}
    instance = coast(**dated, V1={"start_time": "2027-03-02T07:30"}, D1={"windows": [["2027-03-01 08:00", 50]]})
    assert (instance.horizon, instance.ships[0].start_time, instance.ports[1].windows) == (90, 25.5, ((2, 50),))
