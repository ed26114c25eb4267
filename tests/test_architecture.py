"""Imports run one way, only one module knows Sage, and the public names are the documented ones."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import sage_cpfactor

ROOT = Path(__file__).parent.parent
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "sage_cpfactor").rglob("*.py")
}


def imports(name):
    package = name if MODULES[name].stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(MODULES[name].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (full if (full := f"{base}.{alias.name}") in MODULES else base for alias in node.names)


# From the bottom to the top. A module imports only from its own layer and from those before it.
LAYERS = re.findall(
    r"\w+",
    """_sage errors runtime algebra display plotting checks reading copositive certificates copositivity
    voronoi search optimization rank tolerance decide farey integral batch examples _released cli""",
)
SEARCH_LAYERS = re.findall(
    r"\w+", "core screens witnesses projection rounding irrational thin_factors walk portfolio pipeline verdict nearby"
)


def own_imports(name):
    return {other for other in imports(name) if other in MODULES and other != "sage_cpfactor"}


def place(name):
    _, layer, *rest = name.split(".")
    return LAYERS.index(layer), SEARCH_LAYERS.index(rest[0]) if layer == "search" and rest else -1


def test_imports_follow_the_order_of_the_layers():
    names = [name for name in MODULES if name != "sage_cpfactor"]
    assert [(name, other) for name in names for other in own_imports(name) if place(other) > place(name)] == []
    assert len(list(TopologicalSorter({name: own_imports(name) for name in names}).static_order())) == len(names)


def test_the_checks_use_no_search_and_no_floats():
    reached = {name for name in MODULES if name.startswith("sage_cpfactor.checks")}
    while more := {other for name in reached for other in own_imports(name)} - reached:
        reached |= more
    assert not {other for name in reached for other in imports(name)} & {"numpy", "scipy", "highspy"}
    assert max(map(place, reached))[0] == LAYERS.index("checks")


def test_each_folder_is_small_and_says_what_it_may_import():
    for folder in {path.parent for path in MODULES.values()}:
        is_root = folder.name == "sage_cpfactor"
        assert len([*folder.glob("*.py"), *folder.glob("*.pyx")]) <= (11 if is_root else 14)
        assert is_root or "may import" in " ".join((folder / "__init__.py").read_text().split())


def test_each_search_has_its_own_tests():
    from sage_cpfactor.search.portfolio import PORTFOLIO

    for module in {row.search.__module__ for rows in PORTFOLIO.values() for row in rows}:
        *folders, name = module.split(".")[1:]
        assert "assert_needs(" in ROOT.joinpath("tests", *folders, f"test_{name}.py").read_text()


def test_completion_shows_only_public_names():
    for module in (sage_cpfactor.examples, sage_cpfactor.farey):
        assert [name for name in dir(module) if not name.startswith("_")] == sorted(module.__all__)


def test_one_module_imports_sage():
    assert {name for name in MODULES for other in imports(name) if other.split(".")[0] == "sage"} == {
        "sage_cpfactor._sage"
    }


def test_importing_loads_no_numerical_library():
    code = "import sys, sage_cpfactor; print(*(m in sys.modules for m in ('numpy', 'scipy', 'PyNormaliz', 'tqdm')))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split() == ["False"] * 4


def test_without_the_kernel_there_is_one_warning_and_the_same_answer():
    code = (
        "import sys; sys.modules['sage_cpfactor.copositive._kernel'] = None; from sage_cpfactor import *; "
        "print(len(cp_factorization(examples.circulant(), algorithm='simplex')))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "10\n" and done.stderr.count("without its compiled kernel") == 1


def test_the_manual_names_only_files_that_exist():
    for page in ("algorithms", "contributing"):
        paths = re.findall(r"\| .*", (ROOT / "docs" / f"{page}.md").read_text())
        for path in re.findall(r"`([a-z_/]+(?:/|\.py))`", " ".join(paths)):
            assert path == "sage_cpfactor/" or list((ROOT / "sage_cpfactor").rglob(path.rstrip("/"))), path


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text()
    names = [*sage_cpfactor.__all__, *sage_cpfactor.farey.__all__, *sage_cpfactor.examples.__all__]
    for cls in [getattr(sage_cpfactor, name) for name in sage_cpfactor.__all__] + [sage_cpfactor.farey.FareyPath]:
        names += [name for name in (vars(cls) if isinstance(cls, type) else ()) if not name.startswith("_")]
    assert [name for name in names if name not in manual] == []
