"""The only importer of Sage. It serves upstream SageMath and passagemath alike."""

import sys
import threading
from typing import Any

_MAIN_THREAD = threading.main_thread().ident

if threading.get_ident() != _MAIN_THREAD and "sage.rings.qqbar" not in sys.modules:
    raise RuntimeError(
        "Sage can be first imported only in the main thread: import sage_cpfactor there, or use processes"
    )

try:
    import sage.all__sagemath_polyhedra  # the part of passagemath that is needed, which loads sooner than all of it
except ImportError:
    try:
        import sage.all  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "sage_cpfactor needs SageMath, and this Python has none. In the checkout, either run `pip install .` in "
            "the environment of your Sage, as the README shows, or get Sage from pip: `pip install '.[standard]'` for "
            "all of it, or `pip install '.[passagemath]'` for just what scripts need."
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
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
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
Polynomial = Any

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
    "Polynomial",
    "PolynomialRing",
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
    "latex",
    "matrix",
    "number_field_elements_from_algebraics",
    "pysignals",
    "python_check_interrupt",
    "require_pari",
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
