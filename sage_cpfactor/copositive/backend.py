"""The compiled kernel where it was built, and its plain Python twin where it was not."""

import warnings
from importlib import import_module
from types import ModuleType

from ..algebra.matrices import Rows
from . import supports

kernel: ModuleType
try:
    kernel = import_module("._kernel", __package__)
except ImportError:
    warnings.warn(
        "sage_cpfactor was installed without its compiled kernel, so it is just as exact but much slower. "
        "Install a C compiler and Python's headers, and then install sage_cpfactor again.",
        RuntimeWarning,
        stacklevel=2,
    )
    kernel = supports


def backend_for(Q: Rows) -> ModuleType:
    """The kernel takes integers only; the twin takes any real field."""
    return kernel if isinstance(Q[0][0], int) else supports
