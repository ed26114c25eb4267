"""The compiled kernel where it was built, and its plain Python twins where it was not."""

import warnings
from importlib import import_module
from types import ModuleType
from typing import Any

kernel: ModuleType | None
try:
    kernel = import_module("._kernel", __package__)
except ImportError:
    warnings.warn(
        "sage_cpfactor was installed without its compiled kernel, so it is just as exact but much slower. "
        "Install a C compiler and Python's headers, and then install sage_cpfactor again.",
        RuntimeWarning,
        stacklevel=2,
    )
    kernel = None


def fastest(twin: ModuleType, entry: Any = 0) -> ModuleType:
    """The kernel takes integers only. A twin takes an ``entry`` of any real field."""
    return twin if kernel is None or hasattr(entry, "parent") else kernel
