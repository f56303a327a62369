from pathlib import Path

import numpy as np
import pytest
import vrplib

import mirp

TRIANGLE = "1 0 0\n2 1.5 2\n3 30 40"
MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
VRP = Path(__file__).with_name("small.vrp").read_text("utf-8")


def read(tmp_path, text, ending=".tsp", **options):
    path = tmp_path / f"case{ending}"
    path.write_text(text)
    return mirp.read(path, **options)


def points(kind, coordinates):
    return f"TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{coordinates}\nEOF"


@pytest.mark.parametrize(
    "kind, coordinates, length",
    [
        ("EUC_2D", TRIANGLE, 3 + 48 + 50),  # 2.5 and 47.5 round up, never to even
        ("CEIL_2D", "1 0 0\n2 1 1\n3 3 1", 2 + 2 + 4),
        ("MAN_2D", TRIANGLE, 4 + 67 + 70),
        ("MAX_2D", TRIANGLE, 2 + 38 + 40),
        ("EUC_3D", "1 0 0 0\n2 1 2 2\n3 1 2 7", 3 + 5 + 7),
        ("ATT", TRIANGLE, 1 + 16 + 16),  # 2.5, 47.5 and 50 over the root of 10, rounded up
        # A degree of the equator is 6378.388 x 3.141592 / 180 = 111.32. -0.30 is half a degree west.
        ("GEO", "1 0 0\n2 0 1.00\n3 0 -0.30", 112 + 167 + 56),
    ],
)
def test_a_tour_under_each_distance_function(tmp_path, kind, coordinates, length):
    instance = read(tmp_path, points(kind, coordinates))
    (tmp_path / "tour.sol").write_text("Route #1: 1 2\n")
    assert mirp.verify(instance, mirp.read_plan(tmp_path / "tour.sol", instance)).cost == length


def test_unrounded(tmp_path):
    assert read(tmp_path, points("EUC_2D", TRIANGLE), unrounded=True).distance("1", "2") == 2.5


@pytest.mark.parametrize(
    "layout, numbers",
    [
        ("FULL_MATRIX", " ".join(map(str, MATRIX.flat))),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_ROW", "1 2 4 3\n5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_matrix_layout(tmp_path, layout, numbers):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    assert np.array_equal(read(tmp_path, text).distances, MATRIX)


def test_a_vrp_file_is_solved_without_splits_and_written_as_sol(tmp_path):
    instance = read(tmp_path, VRP, ".vrp")
    result = mirp.solve(instance, "milp")
    # 6 and 6 cannot share a voyage. Node 1 alone is 6, and 3 with 4 is 4 + 3 + 5.
    assert (instance.rules.split_deliveries, result.cost) == (False, 18)
    mirp.write(result.plan, tmp_path / "small.sol", instance)
    written = vrplib.read_solution(tmp_path / "small.sol")
    assert (sorted(map(sorted, written["routes"])), written["cost"]) == ([[1], [2, 3]], 18)
    assert mirp.verify(instance, mirp.read_plan(tmp_path / "small.sol", instance)).cost == 18


# From the depot, node 3 is 10 away, or 2 by way of node 2.
SHORTCUT = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n{}\n"
# Two demands of 6 lie at x = 50 and two of 4 at x = -50, and a ship takes 10.
FOUR = "NAME: T-k2\nDIMENSION: 5\nCAPACITY: 10\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 50 0\n3 50 0\n"
FOUR += "4 -50 0\n5 -50 0\nDEMAND_SECTION\n1 0\n2 6\n3 6\n4 4\n5 4\n"


@pytest.mark.parametrize("method", ["milp", "lns", "hpso"])
@pytest.mark.parametrize(
    "text, ending, cost",
    [
        (SHORTCUT.format("1 10 1") + "CAPACITY: 1\nDEMAND_SECTION\n1 0\n2 1\n3 1", ".vrp", 2 + 20),
        (SHORTCUT.format("1 1 10"), ".tsp", 1 + 10 + 1),
        ("COMMENT: (No of trucks: 2)\n" + FOUR, ".vrp", 2 * 200),
        ("VEHICLES: 2\n" + FOUR, ".vrp", 2 * 200),
    ],
)
def test_a_file_keeps_its_own_rules_and_its_sol_verifies(tmp_path, method, text, ending, cost):
    instance = read(tmp_path, text, ending)
    result = mirp.solve(instance, method, iterations=300)
    mirp.write(result.plan, tmp_path / "p.sol", instance)
    assert result.cost == cost == mirp.verify(instance, mirp.read_plan(tmp_path / "p.sol", instance)).cost
    assert "Plan" not in (tmp_path / "p.sol").read_text()


@pytest.mark.parametrize("method", ["milp", "lns", "hpso"])
def test_splits_may_still_be_allowed(tmp_path, method):
    instance = read(tmp_path, SHORTCUT.format("1 10 1") + "CAPACITY: 4\nDEMAND_SECTION\n1 0\n2 3\n3 3", ".vrp")
    result = mirp.solve(instance.with_rules(split_deliveries=True), method, iterations=300)
    # A second call at node 2 on the way back from node 3 would make it 2 + 4, so 2 + 12 is no optimum.
    assert (result.status, result.cost) == ("feasible", 14)


def test_vehicles_in_the_name_alone_are_not_enforced_and_a_note_says_so(tmp_path):
    with pytest.warns(mirp.InputWarning, match="max_voyages_per_ship=2"):
        instance = read(tmp_path, FOUR, ".vrp")
    result = mirp.solve(instance, "milp")
    (broken,) = mirp.verify(instance.with_rules(max_voyages_per_ship=2), result.plan).violations
    assert (result.cost, broken.rule) == (300, 23)


def test_a_sol_file_of_a_plan_with_splits_verifies_too(tmp_path):
    instance, plan, path = mirp.read("bulk10"), mirp.read_plan("bulk10"), tmp_path / "p.sol"
    mirp.write(plan, path, instance)
    assert mirp.read_plan(path, instance) == plan and vrplib.read_solution(path)["routes"]
    path.write_text(path.read_text().replace("Route #1:", "Route #1: 1"))
    with pytest.raises(mirp.InputError, match="routes differ"):
        mirp.read_plan(path, instance)


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "time windows"),
        ("EOF", "DISTANCE : 200", "route length limit"),
        ("2\n-1", "1 2 -1", "several depots"),
        ("4 4 3\n", "", "must hold 12 numbers"),
        ("3 4 0", "3 4,5 0", "line 7: '4,5' is not a number"),
        ("CAPACITY", "CAPACITI", "did you mean 'CAPACITY'"),
    ],
)
def test_refusals(tmp_path, old, new, words):
    with pytest.raises(mirp.InputError, match=words):
        read(tmp_path, VRP.replace(old, new), ".vrp")
