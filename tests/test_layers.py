"""Which folders may import which. Imports inside functions or for type checkers count, and so do cimports."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from tests.commands import ROOT

_BASE = {"errors", "core"}
_API = _BASE | {"results", "observer", "options"}
_PARTS = _API | {"sources", "timing", "routing", "formats", "reading", "matching", "outputs"}
MAY_IMPORT = {
    "errors": set(),
    "core": {"errors"},
    "results": _BASE,
    "observer": {"results"},
    "options": _BASE | {"observer"},
    "sources": _BASE,
    "timing": _API,
    "routing": _BASE,
    "formats": _API | {"sources", "routing"},
    "reading": _API | {"sources", "timing", "routing", "formats"},
    "matching": _BASE,
    "outputs": _API,
    "sharding": _PARTS,
    "orderbook": _API | {"matching", "outputs"},
    "replaying": _API | {"sources", "sharding"},
    "streaming": _API | {"outputs", "sharding", "replaying"},
    "engine": _API | {"orderbook", "replaying", "streaming"},
    "runner": _PARTS | {"sharding", "engine"},
}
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
    inner = inner[1:] if inner[1:2] == ["routing"] else inner  # it is compiled into the scanner
    return inner[0] if package == "engine" and inner else package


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
    assert {"engine.running.on_dask.graph", "engine.layouts.saved_books"} <= graph["engine.running.run"]
    assert "engine.values._messages" in graph["engine.matching.compiled._kernel"]
    cython = "cimport a.b\nfrom c cimport (\n    d,\n    e,\n)\n    from f import g as h\n"
    assert list(imports_in(cython, True)) == [("a.b", ""), ("c", "d"), ("c", "e"), ("f", "g")]


def test_every_folder_has_a_rule(graph):
    assert set(map(layer_of, graph)) == set(MAY_IMPORT)


def test_a_folder_imports_only_what_lies_below_it(graph):
    wrong = [
        f"{importer} imports {module}"
        for importer, modules in graph.items()
        for module in modules
        if layer_of(module) not in {layer_of(importer), *MAY_IMPORT[layer_of(importer)]}
    ]
    assert wrong == []


def test_no_imports_go_in_a_circle(graph):
    for each in (MAY_IMPORT, graph):
        TopologicalSorter(each).prepare()
