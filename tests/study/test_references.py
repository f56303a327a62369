"""What a study's gaps are measured against."""

import pytest

import mirp
from mirp.study.references import Reference, known_references, reference_for, with_sets_listed
from mirp.study.results import Study
from mirp.study.statistics import overall


def run(cost, status="feasible", instance="i", **more):
    return {"instance": instance, "label": "a", "seed": 0, "cost": cost, "status": status, "visit_limits": None} | more


def test_the_best_reference_is_chosen():
    plain, proof, capped = run(100, bound=70), run(90, "optimal"), run(95, "optimal", visit_limits={"L": 1})
    own, known, bound = Reference(80, "mine.csv"), Reference(92, "best known"), Reference(60, "bound")
    assert reference_for([proof], own) == own
    assert reference_for([plain, proof], known) == (90, "optimum")
    assert reference_for([plain, capped], known) == known
    assert reference_for([plain, capped], bound) == (95, "optimum within visit limits")
    assert reference_for([plain, capped, run(94)], bound) == (70, "bound")
    assert reference_for([run(94)], None) is None


def test_a_bundled_cost_is_only_for_the_instance_as_it_is():
    small, coastal = mirp.read("stockout-101"), mirp.read("coastal")
    found = known_references([small, coastal], None)
    assert [reference.name for reference in found.values()] == ["bundled optimum", "best known"]
    assert known_references([small.replace(horizon=small.horizon + 1), coastal.with_rules(full_loads=True)], None) == {}


def test_one_name_stands_for_the_proven_cases():
    *names, last = with_sets_listed(["proven", "cement"])
    assert (len(names), last) == (43, "cement") and {mirp.best_known()[name].kind for name in names} == {"optimal"}


def test_tables_and_charts_have_the_same_reference():
    runs = [run(110, history=[[0.01, 110]], seconds=1), run(50, instance="j", history=[[0.01, 50]], seconds=3)]
    known = {"i": Reference(100, "given"), "j": Reference(50, "given")}
    [row] = overall([*runs, run(None)], known)
    assert (row.runs, row.valid, row.mean_gap, row.worst_gap, row.reached) == pytest.approx((3, 2 / 3, 0.05, 0.1, 1))
    study = Study(runs[:1], True, known)
    assert study.summary[0].gap == pytest.approx(0.1)
    assert study.plot("convergence").lines[0].get_ydata()[-1] == pytest.approx(10)
    assert study.plot("profile").lines[0].get_xdata()[1] == pytest.approx(10)


@pytest.mark.parametrize(
    "text, message",
    [
        ("name,cost\na,1", "names one column instance"),
        ("instance,cost\na,1,234.5", "row 2 has more cells"),
        ('instance,cost\na,"1,234"', "cell B2"),
        ("instance;cost\na;1.234", "cell B2"),
        ("instance,cost\na,nan", "cell B2"),
        ("instance,cost\na,1\na,2", "cell A3"),
    ],
)
def test_a_doubtful_file_is_refused(text, message, tmp_path):
    (tmp_path / "mine.csv").write_text(text)
    with pytest.raises(mirp.InputError, match=message):
        known_references([], tmp_path / "mine.csv")


def test_a_cost_that_a_comma_may_have_split_is_warned_of(tmp_path):
    (tmp_path / "mine.csv").write_text("instance,cost,source\ncement,100,573.95\n")
    with pytest.warns(mirp.InputWarning, match="cell B2 is read as 100"):
        known_references([], tmp_path / "mine.csv")


@pytest.mark.slow
def test_the_command_names_its_references(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("Instance,Cost,source\nstockout-105,2000,my thesis\nstockout-101,,\n")
    limits = "--methods", "lns", "--runs", 1, "--iterations", 3000, "--references", "mine.csv", "-o", "out"
    code, _, warned = cli("compare", "stockout-101", "stockout-105", *limits)
    table = (tmp_path / "out" / "summary.md").read_text()
    assert code == 0 and "no cost for stockout-101" in warned
    assert "| 0.00% | bundled optimum |" in table and "| 28.26% | mine.csv |" in table and "## By method" in table
