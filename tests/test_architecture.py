"""Imports run one way, only one module knows Sage, and the public names are the documented ones."""

import ast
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


def test_imports_have_no_cycle():
    graph = {name: set(imports(name)) & set(MODULES) for name in MODULES}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("sage_cpfactor.algebra.matrices") < order.index("sage_cpfactor.decide")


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


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text()
    names = [*sage_cpfactor.__all__, *sage_cpfactor.farey.__all__, *sage_cpfactor.examples.__all__]
    for cls in [getattr(sage_cpfactor, name) for name in sage_cpfactor.__all__] + [sage_cpfactor.farey.FareyPath]:
        names += [name for name in (vars(cls) if isinstance(cls, type) else ()) if not name.startswith("_")]
    assert [name for name in names if name not in manual] == []
