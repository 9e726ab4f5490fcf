"""Which folders may import which. Imports inside functions or for type checkers count, and so do cimports."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from tests.commands import ROOT

# From the bottom up. A folder may import only from the rows above its own, and not from its neighbours.
LAYERS = (
    "errors",
    "support",
    "values",
    "layouts results",
    "observer routing matching",
    "options",
    "timing",
    "threads",
    "sources outputs",
    "formats.common orderbook",
    "formats.feeds formats.xml",
    "formats.tables",
    "formats",
    "reading",
    "sharding",
    "running",
    "replaying replies",
    "streaming live",
    "engine",
    "runner",
)
HEIGHTS = {folder: height for height, row in enumerate(LAYERS) for folder in row.split()}
# This import runs on a cluster's workers, to ask which version they have.
ELSEWHERE = {("engine.running.on_dask.cluster", "engine")}

_CYTHON_IMPORT = re.compile(r"(?m)^ *(?:from ([\w.]+) c?import (\([^)]*\)|.*)|c?import ([\w.]+))")


def imports_in(text, is_cython):
    """Pairs of a module and a name taken from it, which may be a module too."""
    if is_cython:
        for module, names, whole in _CYTHON_IMPORT.findall(text):
            taken = re.findall(r"(\w+)(?: as \w+)?", names.partition("#")[0])
            yield from ((module or whole, name) for name in taken or [""])
        return
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import would escape this test"
            yield from ((node.module, alias.name) for alias in node.names)


def layer_of(module):
    package, *inner = module.split(".")
    if package != "engine" or not inner:
        return package
    return folder if (folder := ".".join(inner[:2])) in HEIGHTS else inner[0]


@pytest.fixture(scope="module")
def graph():
    """The modules of ours that each imports."""
    modules = {
        path: ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for package in ("engine", "runner")
        for path in (ROOT / package).rglob("*")
        if path.suffix in (".py", ".pyx", ".pxd", ".pxi")
    }
    found = {module: set() for module in modules.values()}
    for path, importer in modules.items():
        for module, name in imports_in(path.read_text(), path.suffix != ".py"):
            imported = f"{module}.{name}" if f"{module}.{name}" in found else module
            if imported in found and (importer, imported) not in ELSEWHERE:
                found[importer].add(imported)
    return found


def test_every_kind_of_import_is_seen(graph):
    assert {"engine.running.on_dask.graph", "engine.timing.stopwatch"} <= graph["engine.running.whole_input"]
    assert "engine.values._messages" in graph["engine.matching.compiled._kernel"]
    cython = "cimport a.b\nfrom c cimport (\n    d,\n    e,\n)\n    from f import g as h\n"
    assert list(imports_in(cython, True)) == [("a.b", ""), ("c", "d"), ("c", "e"), ("f", "g")]


def test_every_folder_has_a_rule(graph):
    assert set(map(layer_of, graph)) == set(HEIGHTS)


def test_a_folder_imports_only_what_lies_below_it(graph):
    wrong = [
        f"{importer} imports {module}"
        for importer, modules in graph.items()
        for module in modules
        if layer_of(module) != layer_of(importer) and HEIGHTS[layer_of(module)] >= HEIGHTS[layer_of(importer)]
    ]
    assert wrong == []


def test_formats_know_nothing_of_matching(graph):
    readers = [module for module in graph if module.startswith(("engine.formats", "engine.reading"))]
    assert readers and not [each for module in readers for each in graph[module] if "matching" in each]


def test_no_imports_go_in_a_circle(graph):
    TopologicalSorter(graph).prepare()
