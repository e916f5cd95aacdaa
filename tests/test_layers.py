"""Imports run one way. Those inside functions and under TYPE_CHECKING count too."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# Each may import itself and those above it, but not its neighbours on the line.
LAYERS = [
    "errors limits resources text",
    "files",
    "scene jit textbook",
    "geometry tracing",
    "pipeline blackboard",
    "line_drawing",
    "methods hardware",
    "rendering",
    "wireframe analysis",
    "benchmark export",
    "exercises",
    "app",
    "cli",
    "__main__",
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer.split()}
ONLY_IN = {
    "numba": {"jit"},
    "llvmlite": {"jit"},
    "OpenGL": {"hardware", "app"},
    "imgui": {"app"},
    "imgui_bundle": {"app"},
}


def imports_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "the kernel cache follows absolute imports only"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_graph(sources):
    """For each module, those that it imports. A name that is no module stands for its home."""
    return {
        module: {name if name in sources else name.rpartition(".")[0] or name for name in names}
        for module, names in ((module, imports_in(text)) for module, text in sources.items())
    }


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])


@pytest.fixture(scope="module")
def graph():
    paths = [path.relative_to(ROOT) for path in (ROOT / "viewer").rglob("*.py")]
    names = [".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in paths]
    return module_graph(
        {name: (ROOT / path).read_text("utf-8") for name, path in zip(names, paths)}
    )


def test_imports_run_down_the_layers(graph):
    faults = []
    for module, imported in graph.items():
        if module == "viewer":
            continue
        own = module.split(".")[1]
        for name in imported:
            library, package, *_ = [*name.split("."), own]
            upwards = library == "viewer" and package != own and RANK[package] >= RANK[own]
            if upwards or own not in ONLY_IN.get(library, {own}):
                faults.append(f"{module} imports {name}")
    assert faults == []


def test_no_modules_import_each_other_in_a_circle(graph):
    assert circle_in(graph) is None


def test_a_circle_is_found_however_it_hides():
    sources = {
        "p.a": "from p import b",
        "p.b": "def f():\n    from p.c import g",
        "p.c": "if TYPE_CHECKING:\n    import p.a",
    }
    assert circle_in(module_graph(sources)) == set(sources)
