import pytest
from builders import coast

import mirp


def test_legs_are_filled_through_waypoints():
    ends = [("L", "Cape", 30), ("Cape", "D1", 40), ("D1", "D2", 5)]
    legs = [{"origin": a, "destination": b, "distance": length} for a, b, length in ends]
    filled = coast(distances=None, legs=legs, waypoints=["Cape"], fill_legs=True)
    assert (filled.distance("L", "D1"), filled.distance("D2", "L")) == (70, 75)
    bare = coast(distances=None, legs=[legs[2] | {"one_way": True}])
    assert (bare.distance("D1", "D2"), bare.distance("D2", "D1"), bare.distance("L", "D1")) == (5, None, None)


def test_distances_from_lat_and_lon_go_by_sea(monkeypatch):
    places = {"L": {"lat": 43.3, "lon": 5.35}, "D1": {"lat": 43.35, "lon": -3.05}, "D2": {"lat": 41.35, "lon": 2.17}}
    # Marseille and Bilbao are 370 miles apart over land, and about 1,600 round Iberia.
    assert 1400 < coast(distances=None, units={"distance": "nmi"}, **places).distance("L", "D1") < 1900
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(mirp.InputError, match="pip install searoute"):
        coast(distances=None, units={"distance": "nmi"}, **places)
