"""The only importer of Sage. It serves upstream SageMath and passagemath alike."""

import sys
import threading
from importlib import import_module
from types import SimpleNamespace
from typing import Any

_MAIN_THREAD = threading.main_thread().ident

if threading.get_ident() != _MAIN_THREAD and "sage.rings.qqbar" not in sys.modules:
    raise RuntimeError(
        "Sage can be first imported only in the main thread: import sage_cpfactor there, or use processes"
    )

try:
    import sage.all
except ImportError:
    try:
        import sage.all__sagemath_polyhedra  # noqa: F401  (passagemath needs this before any other module)
    except ImportError as error:
        raise ImportError(
            "sage_cpfactor needs SageMath, and this Python has none. Either install it into Sage's own Python "
            "(`sage -pip install .` in the checkout), or get Sage from pip with the passagemath extra "
            "(`pip install '.[passagemath]'` in the checkout)."
        ) from error

from cypari2.handle_error import PariError
from cysignals import pysignals
from cysignals.signals import AlarmInterrupt, python_check_interrupt
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.matrix.constructor import matrix
from sage.matrix.matrix_space import MatrixSpace
from sage.misc.latex import latex
from sage.modules.free_module import FreeModule
from sage.modules.free_module_element import vector
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.continued_fraction import ContinuedFraction_base as ContinuedFraction
from sage.rings.continued_fraction import continued_fraction
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ
from sage.rings.real_lazy import RLF
from sage.rings.real_mpfi import RealIntervalField
from sage.rings.real_mpfr import RealField
from sage.structure.element import Matrix as MatrixBase
from sage.structure.sage_object import SageObject

# Sage has no type annotations. These names say what is meant.
Matrix = Any
Vector = Any
Scalar = Any

__all__ = [
    "AA",
    "QQ",
    "RLF",
    "ZZ",
    "AlarmInterrupt",
    "ComplexIntervalField",
    "ContinuedFraction",
    "FreeModule",
    "Infinity",
    "Matrix",
    "MatrixBase",
    "MatrixSpace",
    "NumberField",
    "NumberFieldBase",
    "PariError",
    "Polyhedron",
    "QQbar",
    "RealField",
    "RealIntervalField",
    "SageObject",
    "Scalar",
    "Vector",
    "continued_fraction",
    "graph_class",
    "graphic_primitive",
    "graphics",
    "has_pari",
    "has_symbolics",
    "latex",
    "matrix",
    "number_field_elements_from_algebraics",
    "preparsed",
    "pysignals",
    "python_check_interrupt",
    "require_pari",
    "start_prompt",
    "user_names",
    "vector",
]


def has_pari() -> bool:
    """PARI crashes in any thread but the one that loaded it, and in the forked children of such a thread."""
    return threading.get_ident() == _MAIN_THREAD


def require_pari() -> None:
    if not has_pari():
        raise RuntimeError(
            "irrational numbers need PARI, which works only in the main thread: make this call there, or use processes "
            "that are spawned, or are forked from that thread"
        )


def graphics() -> Any:
    """Sage's plotting functions, which passagemath ships in a package of their own."""
    try:
        import sage.plot.all
    except ImportError as error:
        raise ImportError("pictures need Sage's plotting: on passagemath, `pip install passagemath-plot`") from error
    return sage.plot.all


def graph_class() -> Any:
    """Sage's ``Graph``, which passagemath ships in a package of its own."""
    try:
        from sage.graphs.graph import Graph
    except ImportError as error:
        raise ImportError("this needs Sage's graphs: on passagemath, `pip install passagemath-graphs`") from error
    return Graph


def graphic_primitive() -> Any:
    """The base class of the things that Sage's graphics are made of."""
    graphics()
    from sage.plot.primitive import GraphicPrimitive

    return GraphicPrimitive


def has_symbolics() -> bool:
    """Whether there is a symbolic ring, which passagemath ships in a package of its own."""
    try:
        import sage.symbolic.ring  # noqa: F401
    except ImportError:
        return False
    return True


def user_names() -> dict[str, Any]:
    """The names that Sage gives to a prompt or a script, as far as this Sage has them."""
    whole = "sage.all" in sys.modules
    names: dict[str, Any] = {}
    for module in ["all_cmdline"] if whole else ["all__sagemath_repl", "all__sagemath_polyhedra"]:
        names |= vars(import_module(f"sage.{module}"))
    return {name: value for name, value in names.items() if not name.startswith("_")} | {"sage": sys.modules["sage"]}


def preparsed(source: str, names: dict[str, Any]) -> str:
    """A Sage script as Python, line for line, to be run among these ``names``."""
    from sage.repl.preparse import preparse_file
    from sage.repl.user_globals import set_globals

    set_globals(names)
    return str(preparse_file(source, numeric_literals=False))


def start_prompt(names: dict[str, Any]) -> None:
    """Run Sage's own prompt, with these names in place before it reads the user's ``init.sage``."""
    from sage.repl.interpreter import SageTerminalApp
    from sage.repl.ipython_extension import SageCustomizations

    SageCustomizations.all_globals = staticmethod(lambda: SimpleNamespace(**names))
    application = SageTerminalApp.instance()
    application.initialize([])
    application.start()
