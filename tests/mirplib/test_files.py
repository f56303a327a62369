"""MIRPLib's two formats, as written by tests/mirplib_cases.py and then damaged."""

import json

import pytest
from mirplib_cases import ROUND_TRIP, harbours, plan_of, random_instance, vessel, write_instance

import mirp


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def error_in(path, **options):
    with pytest.raises(mirp.InputError) as caught:
        mirp.read(path, **{"periods": 8} | options)
    return str(caught.value)


@pytest.mark.parametrize("group", [1, 2])
def test_every_field_is_read(group, tmp_path):
    for seed in range(15):
        instance = random_instance(group, seed)
        assert mirp.read(write_instance(instance, tmp_path), periods=instance.periods) == instance


@pytest.mark.parametrize("group", [1, 2])
def test_the_horizon_takes_the_first_entries(group, tmp_path):
    path = write_instance(harbours(group, A={"rates": [*range(8)]}), tmp_path)
    assert mirp.read(path, periods=3).ports[1].rates == (0, 1, 2)
    assert "covers 8 periods, not 9; lower --periods" in error_in(path, periods=9)
    assert "give --periods" in error_in(path, periods=None)
    assert "at least 1, not 0" in error_in(path, periods=0)


def test_a_horizon_must_let_every_vessel_enter(tmp_path):
    path = write_instance(harbours(vessels=[vessel(first_period=5)]), tmp_path)
    assert "give at least 6 periods" in error_in(path, periods=5)


def test_tabs_padding_and_windows_files_read_alike(tmp_path):
    folder = write_instance(harbours(), tmp_path)
    for file in folder.iterdir():
        file.write_bytes(file.read_text().replace(" ", "\t").replace("\n", "\t \r\n\r\n").encode("utf-16"))
    assert mirp.read(folder, periods=8) == harbours()


@pytest.mark.parametrize(
    "file, old, new, message",
    [
        ("metadata", "attemptCost 0.1", "attemptCost 0,1", "line 9, attemptCost: '0,1' is not a number"),
        ("metadata", "attemptCost 0.1", "attemptCost nan", "'nan' is not a number"),
        ("metadata", "attemptCost 0.1", "attemptCost 1 000", "line 9, attemptCost: must be a number"),
        ("metadata", "attemptCost", "atemptCost", "attemptCost: is missing"),
        ("metadata", "hoursPerPeriod 24", "hoursPerPeriod 12", "must be 24"),
        ("metadata", "numDischargePorts 3", "numDischargePorts 2 2", "counts 4, and discharge_port_data.txt holds 3"),
        ("loading_port_data", "capacity 100", "capacity 50", "line 12, L, initialInventory: is above the tank"),
        ("loading_port_data", "production 10 10", "production 10 -1", "production, entry 2: must be at least 0"),
        ("loading_port_data", "type Loading", "type Discharge", "must be 'Loading'"),
        ("discharge_port_data", "name B\n", "", "line 15, A, index: is given twice"),
        ("discharge_port_data", "name B", "name A", "name: is that of an earlier port"),
        ("discharge_port_data", "index 2", "index 3", "index: must be 2"),
        ("discharge_port_data", "regionIndex 1", "regionIndex 0", "a port of the other kind"),
        ("discharge_port_data", "y_coordinate 600", "y_coordinate 0", "the position is that of A"),
        ("vessel_class_data", "Knots 15", "Knots 0", "avgSpeedInKnots: must be"),
        ("vessel_data", "initialPort L", "initialPort Z", "unknown port 'Z'"),
        ("vessel_data", "vesselClass 0", "vesselClass 1", "vesselClass: there is no such class"),
        ("vessel_data", "initialInventory 0", "initialInventory 61", "above the class's capacity"),
    ],
)
def test_a_damaged_folder_is_explained(file, old, new, message, tmp_path):
    folder = write_instance(harbours(), tmp_path)
    edit(folder / f"{file}.txt", old, new)
    error = error_in(folder)
    assert message in error
    assert f"{file}.txt" in error


def test_a_missing_or_empty_file_is_named(tmp_path):
    folder = write_instance(harbours(), tmp_path)
    assert "give its folder" in error_in(folder / "metadata.txt")
    (folder / "vessel_data.txt").write_text("")
    assert "vessel_data.txt: is empty" in error_in(folder)
    (folder / "metadata.txt").unlink()
    assert "needs metadata.txt too" in error_in(folder)


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda d: d["vessels"][0].update(first_time=0), "vessels[0], first_time: must be a whole number counted from"),
        (lambda d: d["vessels"][0].update(initial_port_id=5), "initial_port_id: there is no such port"),
        (lambda d: d["ports"].reverse(), "ports[0], id: must be 1"),
        (lambda d: d["ports"][1].update(type="loading"), "Group 2 allows one"),
        (lambda d: d["ports"][1].update(type="port"), "must be 'loading' or 'unloading'"),
        (lambda d: d["ports"][1].update(region_id=3), "give each port its own"),
        (lambda d: d["ports"][1].update(fee="7"), "ports[1], fee: must be a number"),
        (lambda d: d["ports"][1].pop("rates"), "ports[1], rates: is missing"),
        (lambda d: d["metadata"].update(n_vessels=2), "metadata, n_vessels: must be 1"),
        (lambda d: d.pop("metadata"), "metadata: is missing"),
        (lambda d: d.update(classes=[3]), "classes: must be a list of objects"),
        (lambda d: d.update(type="Group1"), "must be 'Group2'"),
    ],
)
def test_a_damaged_file_is_explained(change, message, tmp_path):
    path = write_instance(harbours(2), tmp_path)
    data = json.loads(path.read_bytes())
    change(data)
    path.write_text(json.dumps(data))
    error = error_in(path)
    assert message in error
    assert error.startswith(str(path))


def test_an_edit_to_the_unread_copy_of_a_port_gets_a_warning(tmp_path):
    path = write_instance(harbours(2), tmp_path)
    data = json.loads(path.read_bytes())
    path.write_text(json.dumps(data | {"load_ports": [data["ports"][0] | {"fee": 99}]}))
    with pytest.warns(mirp.InputWarning, match="load_ports differs from ports"):
        assert mirp.read(path, periods=8) == harbours(2)


def test_a_plan_is_written_as_the_format_says(tmp_path):
    path = tmp_path / "plan.json"
    mirp.write(plan_of(ROUND_TRIP[:1]), path)
    call = {"port": 0, "arrive": 0, "depart": 1, "operations": [[1, 60]]}
    routes = [{"vessel": 0, "calls": [call]}]
    assert json.loads(path.read_bytes()) == {"format": "mirplib-plan/1", "periods": 8, "routes": routes}
    assert mirp.read_plan(path) == mirp.read_plan(path, harbours()) == plan_of(ROUND_TRIP[:1])


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"operations"', '"operation"', "did you mean 'operations'"),
        ("[1, 60]", "[1, -60]", "must be above 0"),
        ("[1, 60]", "[1.5, 60]", "must be a whole number"),
        ('"format": "mirplib-plan/1",', "", 'add "format": "mirplib-plan/1"'),
    ],
)
def test_a_damaged_plan_is_explained(old, new, message, tmp_path):
    mirp.write(plan_of(ROUND_TRIP), path := tmp_path / "plan.json")
    edit(path, old, new)
    with pytest.raises(mirp.InputError, match=message):
        mirp.read_plan(path, harbours())
