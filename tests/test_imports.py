"""Imports run one way. They are read from the source, so those in functions and under TYPE_CHECKING count too."""

import ast
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = {"mirp": "mirp", "models": "mirp.models", "heuristics": "mirp.heuristics"}

# Each package's folders, in layers from the bottom up. A folder may import those in earlier layers, and none in its
# own. A string is a layer. What is listed need not exist. Outside mirp/,
# what is not listed is held only against circles.
LAYERS = {
    "mirp": [
        *("problem", "verifier", "analysis", "methods", "solving", "planning", "io", "report", "generator", "study"),
        *("__init__ plots", "cli", "__main__"),
    ],
    "models": ["solvers", "node_visit delivery arc_flow bounds"],
    "heuristics": ["runtime", "core", "lns mirplib papers"],
}
# Exceptions to that, as (package, importer, imported).
ALSO_ALLOWED: set[tuple[str, str, str]] = set()
FOREIGN_LIBRARIES = {"mirp": {"pyomo", "highspy", "numba"}, "models": {"numba"}, "heuristics": {"pyomo"}}


class Module(NamedTuple):
    package: str
    part: str
    """The folder in that package or, outside its folders, the file."""
    path: Path


class Import(NamedTuple):
    source: str
    target: str
    relative: bool


def find_modules():
    for package, installed in PACKAGES.items():
        for path in sorted((ROOT / package).rglob("*.py")):
            parts = path.relative_to(ROOT / package).with_suffix("").parts
            yield ".".join((installed, *parts)).removesuffix(".__init__"), Module(package, parts[0], path)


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


def test_everything_in_the_core_has_a_layer():
    assert {module.part for module in MODULES.values() if module.package == "mirp"} <= set(layers_of("mirp"))


@pytest.mark.parametrize("package", PACKAGES)
def test_folders_import_only_earlier_layers(package):
    layers, wrong = layers_of(package), []
    for found in OURS:
        source, target = MODULES[found.source], MODULES[found.target]
        if source.package == target.package == package and source.part != target.part:
            listed = source.part in layers and target.part in layers
            allowed = not listed or layers[target.part] < layers[source.part]
            if not allowed and (package, source.part, target.part) not in ALSO_ALLOWED:
                wrong.append(found)
    assert wrong == []


def test_the_only_imports_between_packages_are_of_the_core():
    """The core reaches the other two through the registry's entry points."""
    assert [i for i in OURS if MODULES[i.target].package not in ("mirp", MODULES[i.source].package)] == []


def test_a_package_imports_its_own_files_relatively_and_the_core_absolutely():
    assert [i for i in OURS if i.relative != (MODULES[i.source].package == MODULES[i.target].package)] == []


def test_each_package_keeps_to_its_own_libraries():
    assert [i for i in IMPORTS if i.target.partition(".")[0] in FOREIGN_LIBRARIES[MODULES[i.source].package]] == []


def test_the_core_imports_nothing_by_a_computed_name():
    """Except for the attributes `mirp.models` and `mirp.plots`, which load when first used."""
    texts = {name: module.path.read_text("utf-8") for name, module in MODULES.items() if module.package == "mirp"}
    assert [name for name, text in texts.items() if "import_module" in text or "__import__" in text] == ["mirp"]


def test_there_are_no_circles():
    graph = nx.DiGraph((found.source, found.target) for found in OURS)
    assert [sorted(circle) for circle in nx.strongly_connected_components(graph) if len(circle) > 1] == []
