"""Imports run one way. They are read from the source, so those in functions and under TYPE_CHECKING count too."""

import ast
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = {"mirp": "mirp", "models": "mirp.models", "heuristics": "mirp.heuristics"}

# Folders in layers from the bottom up; a string is a layer. A folder may import those in earlier layers, and none in
# its own. In the first list, `models` and `heuristics` stand for the whole of those packages.
LAYERS = {
    "mirp": [
        *("problem", "files verifier", "data", "analysis", "methods", "runtime highs", "models heuristics"),
        *("solving", "planning", "io", "report", "generator", "study", "__init__ plots toolkit", "cli", "__main__"),
    ],
    "models": ["solvers", "node_visit delivery mirplib", "bounds", "__init__"],
    "heuristics": ["core", "lns mirplib papers planning", "compiling dispatch", "methods", "__init__"],
}
# A notebook asks the result itself for its view.
EXCEPTIONS = {("mirp.solving.result", "mirp.report.page")}
LIBRARIES = {"pyomo": {"models"}, "highspy": {"highs", "models", "heuristics"}, "numba": {"runtime", "heuristics"}}


class Module(NamedTuple):
    package: str
    part: str
    """The folder in that package or, outside its folders, the file. MIRPLib's parts count with their namesakes."""
    path: Path

    @property
    def top(self):
        return self.part if self.package == "mirp" else self.package


class Import(NamedTuple):
    source: str
    target: str
    relative: bool


def find_modules():
    for package, installed in PACKAGES.items():
        for path in sorted((ROOT / package).rglob("*.py")):
            parts = path.relative_to(ROOT / package).with_suffix("").parts
            part = parts[0]
            if (package, part) == ("mirp", "mirplib"):
                part = parts[1].replace("__init__", "problem")
            yield ".".join((installed, *parts)).removesuffix(".__init__"), Module(package, part, path)


MODULES = dict(find_modules())


def imports_of(name):
    path = MODULES[name].path
    here = name if path.stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (Import(name, alias.name, False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), here)
            for target in (f"{base}.{alias.name}" for alias in node.names):
                yield Import(name, target if target in MODULES else base, node.level > 0)


IMPORTS = [found for name in MODULES for found in imports_of(name)]
OURS = [found for found in IMPORTS if found.target in MODULES]


def layers_of(package):
    return {part: number for number, layer in enumerate(LAYERS[package]) for part in layer.split()}


def test_every_import_of_ours_is_understood():
    assert {MODULES[found.source].package for found in OURS} == set(PACKAGES)
    assert [i for i in IMPORTS if i.target not in MODULES and i.target.partition(".")[0] in PACKAGES] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_folders_import_only_earlier_layers(package):
    layers, wrong = layers_of(package), []
    for found in OURS:
        source, target = MODULES[found.source], MODULES[found.target]
        if package == "mirp":
            importer, imported = source.top, target.top
        elif source.package == target.package == package:
            importer, imported = source.part, target.part
        else:
            continue
        if importer != imported and layers[imported] >= layers[importer]:
            wrong.append((found.source, found.target))
    assert set(wrong) == (EXCEPTIONS if package == "mirp" else set())


def test_a_package_imports_its_own_files_relatively_and_others_absolutely():
    assert [i for i in OURS if i.relative != (MODULES[i.source].package == MODULES[i.target].package)] == []


@pytest.mark.parametrize("library", LIBRARIES)
def test_each_library_is_kept_to_its_folders(library):
    assert {MODULES[i.source].top for i in IMPORTS if i.target.partition(".")[0] == library} <= LIBRARIES[library]


def test_highs_is_started_in_one_place():
    starting = [name for name, module in MODULES.items() if "highspy.Highs(" in module.path.read_text("utf-8")]
    assert starting == [] and "class Solver(highspy.Highs)" in MODULES["mirp.highs.solver"].path.read_text("utf-8")


def test_the_core_imports_nothing_by_a_computed_name():
    """Except for the attributes `mirp.models`, `mirp.plots` and `mirp.toolkit`, which load when first used."""
    texts = {name: module.path.read_text("utf-8") for name, module in MODULES.items() if module.package == "mirp"}
    assert [name for name, text in texts.items() if "import_module" in text or "__import__" in text] == ["mirp"]


def test_there_are_no_circles():
    graph = nx.DiGraph((found.source, found.target) for found in OURS if found[:2] not in EXCEPTIONS)
    assert [sorted(circle) for circle in nx.strongly_connected_components(graph) if len(circle) > 1] == []
