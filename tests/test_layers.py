import ast
import graphlib
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
IMPORT_ALL_OF_THE_ENGINE = """
import importlib, pkgutil, sys, engine
for module in pkgutil.walk_packages(engine.__path__, "engine."):
    importlib.import_module(module.name)
print(*{name.partition(".")[0] for name in sys.modules})
"""


def test_the_engine_knows_nothing_of_the_dashboard():
    command = [sys.executable, "-c", IMPORT_ALL_OF_THE_ENGINE]
    loaded = subprocess.check_output(command, cwd=ROOT, text=True).split()
    assert "numba" in loaded
    assert set(loaded).isdisjoint({"dashboard", "panel", "bokeh", "holoviews", "param"})


LAYERS = ("engine", "dashboard/core", "dashboard/ui", "dashboard/pages", "dashboard")
"""Each may import those before it. The last is the rest: what serves the pages."""


def python_imports(file):
    """Those inside functions too; with whether each is made as the module loads."""
    tree = ast.parse(file.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None) or ""
            top = file.parents[node.level - 1] if getattr(node, "level", 0) else ROOT
            for alias in node.names:
                path = top.joinpath(*module.split("."), *alias.name.split("."))
                places = path, path.parent
                tried = [(one.with_suffix(".py"), one / "__init__.py") for one in places]
                found = [one for pair in tried for one in pair if one.is_file()]
                yield from ((one, node in tree.body) for one in found[:1])


def script_imports(file):
    text = file.read_text(encoding="utf-8")
    for how, name in re.findall(r'\b(from |import |import\()"([^"]+)"', text):
        if name.endswith(".js"):
            yield (file.parent / name).resolve(), how != "import("


@cache
def imports():
    """(importer, imported, as it loads), by their paths from the root."""
    return [
        (file.relative_to(ROOT).as_posix(), target.relative_to(ROOT).as_posix(), at_load)
        for pattern, read in (("*.py", python_imports), ("*.js", script_imports))
        for top in ("engine", "dashboard")
        for file in (ROOT / top).rglob(pattern)
        for target, at_load in read(file)
    ]


def is_allowed(importer, imported):
    own, other = (
        next(place for place, layer in enumerate(LAYERS) if path.startswith(f"{layer}/"))
        for path in (importer, imported)
    )
    if own == other == LAYERS.index("dashboard/pages"):
        return importer.split("/")[2] == imported.split("/")[2]
    return other <= own


def test_imports_go_one_way_and_no_page_imports_another():
    assert ("dashboard/core/state.js", "dashboard/core/channel.js", True) in imports()
    assert ("dashboard/tab.py", "dashboard/core/links.py", True) in imports()
    assert not is_allowed("dashboard/core/a.js", "dashboard/ui/b.js")
    assert not is_allowed("dashboard/pages/a/view.py", "dashboard/pages/b/view.py")
    assert [pair for *pair, _ in imports() if not is_allowed(*pair)] == []


def test_imports_make_no_cycle():
    order = graphlib.TopologicalSorter()
    for importer, imported, at_load in imports():
        if at_load and importer != imported:
            order.add(importer, imported)
    assert len(list(order.static_order())) > 100
