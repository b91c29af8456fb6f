"""Data goes one way, and so do imports."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import sweep

# A folder imports only from those before it. The modules at the top of the package come before them all.
ORDER = [
    "notation", "equations", "models", "kernels", "theories", "chance", "tables", "study", "config", "cube", "engine",
    "queries", "insight", "validation", "reports", "charts", "service", "cli",
]  # fmt: skip
# The same holds within charts/, of its folders and the modules beside them.
CHARTS = ["options", "shown", "drawing", "kinds", "building", "books", "keywords", "api", "rules"]
ROOT = Path(sweep.__file__).parent
FILES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}


def imports(module):
    """Those inside functions too."""
    package = module if FILES[module].name == "__init__.py" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (name if (name := f"{source}.{each.name}") in FILES else source for each in node.names)


GRAPH = {module: set(imports(module)) - {"sweep"} for module in FILES.keys() - {"sweep", "sweep.__main__"}}


def rank(module):
    folder = module.split(".")[1]
    return ORDER.index(folder) if (ROOT / folder).is_dir() else -1


def test_a_folder_imports_only_from_those_before_it():
    assert [(module, used) for module in GRAPH for used in GRAPH[module] if rank(used) > rank(module)] == []


def test_each_part_of_charts_imports_only_from_those_before_it():
    place = {name: CHARTS.index(name.split(".")[2]) for name in GRAPH if name.startswith("sweep.charts.")}
    assert [(name, used) for name in place for used in GRAPH[name] if place.get(used, 0) > place[name]] == []


def test_charts_are_drawn_from_their_scenes_alone():
    used = {used for name in GRAPH if name.startswith("sweep.charts.drawing.") for used in GRAPH[name]}
    assert {name.split(".")[3] for name in used if name.startswith("sweep.charts.shown.")} == {"scene", "wording"}


def test_there_is_no_circle_of_imports():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(GRAPH)
