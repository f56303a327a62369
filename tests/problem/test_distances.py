from typing import get_args

import pytest
from builders import coast

import mirp
from mirp.problem.fields import Passage
from mirp.problem.sea import sea_table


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


def by_sea(one, other, **fields):
    """The kilometres between two (lat, lon), and what is said of them."""
    ports = [{"name": "A", "supplies": ["K"]}, {"name": "B", "demand": {"K": 1}}]
    ports = [port | {"lat": lat, "lon": lon} for port, (lat, lon) in zip(ports, (one, other), strict=True)]
    instance = mirp.Instance(products=["K"], ports=ports, ships=[], units={"distance": "km"}, **fields)
    return instance.distance("A", "B"), " ".join(mirp.check(instance).warnings)


SHANGHAI, ROTTERDAM, NANISIVIK = (31.2, 121.8), (51.95, 4.1), (73.07, -84.55)


def searoute_says(one, other, closed=("northwest",)):
    import searoute

    ends = [[lon, lat] for lat, lon in (one, other)]
    return searoute.searoute(*ends, append_orig_dest=True, restrictions=list(closed)).properties["length"]


def test_ordinary_ports_are_as_far_apart_as_searoute_says():
    for one, other in [(SHANGHAI, ROTTERDAM), ((43.3, 5.35), (41.35, 2.17)), ((35.4, 139.7), (33.7, -118.2))]:
        assert by_sea(one, other) == (pytest.approx(searoute_says(one, other), abs=1), "")


def test_passages_are_the_users_choice(tmp_path):
    for closed in ([], ["northwest", "suez"]):
        found, _ = by_sea(SHANGHAI, ROTTERDAM, closed_passages=closed)
        assert found == pytest.approx(searoute_says(SHANGHAI, ROTTERDAM, closed), abs=1)
        assert abs(found - by_sea(SHANGHAI, ROTTERDAM)[0]) > 4000
    with pytest.raises(mirp.InputError, match="no sea route between A and B"):
        by_sea(NANISIVIK, ROTTERDAM, closed_passages=["northwest"])
    places = {name: {"lat": 43.3, "lon": lon} for name, lon in (("L", 5.35), ("D1", 10.2), ("D2", -3.05))}
    instance = coast(distances=None, units={"distance": "nmi"}, closed_passages=["suez", "south_africa"], **places)
    mirp.write(instance, tmp_path / "i.xlsx")
    assert mirp.read(tmp_path / "i.xlsx") == instance


@pytest.mark.parametrize(
    "one, other, length, words",
    [
        (NANISIVIK, ROTTERDAM, 6006, "Arctic passage"),
        ((67.58, -164.05), (49.3, -123.1), 4977, "Arctic passage"),
        ((-16.7, 179.97), (-16.7, -179.97), 6.4, "closer to each other than to a sea lane"),
        ((39.7, -105), (29.7, -95), None, "far from any sea lane"),
    ],
)
def test_what_is_doubtful_is_said(one, other, length, words):
    found, said = by_sea(one, other)
    assert words in said and found == pytest.approx(length or found, rel=0.01)


TOKYO, COLON, GALVESTON, PORT_SAID = (35.4, 139.7), (9.36, -79.9), (29.3, -94.8), (31.26, 32.3)


def test_closing_suez_does_not_open_the_arctic():
    assert by_sea(ROTTERDAM, TOKYO, closed_passages=["suez"])[0] == pytest.approx(23_433, abs=1)
    assert by_sea(ROTTERDAM, TOKYO, closed_passages=["suez"], arctic_open=True)[0] == pytest.approx(14_030, abs=1)


@pytest.mark.parametrize("port, other, canal", [(COLON, GALVESTON, "panama"), (PORT_SAID, ROTTERDAM, "suez")])
def test_a_closed_canal_strands_no_port_at_its_mouth(port, other, canal):
    assert by_sea(port, other, closed_passages=[canal])[0] == pytest.approx(by_sea(port, other)[0], abs=1)


@pytest.mark.parametrize("passage", get_args(Passage))
def test_closing_a_passage_shortens_no_leg(passage):
    ends = SHANGHAI, ROTTERDAM, TOKYO, COLON, GALVESTON, (1.2, 103.8), (18.9, 72.8), (-33.0, -71.6)
    places = tuple((str(number), lon, lat) for number, (lat, lon) in enumerate(ends))
    for closed in ((), ("suez",)):
        before, after = (sea_table(places, (*closed, *more), False).kilometres for more in ((), (passage,)))
        assert (after >= before - 1e-6).all()
