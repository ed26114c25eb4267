"""The compiled kernel where it was built, and its plain Python twins where it was not."""

import os
import sys
import warnings
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

_HERE = Path(__file__).parent


def _kernel_sources(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("_*.p[xy][ix]")}


def _imported() -> ModuleType | None:
    try:
        return import_module("._kernel", __package__)
    except ImportError:
        return None


def _borrowed(folder: Path) -> ModuleType | None:
    sys.modules[str(__package__)].__path__.append(str(folder))
    return _imported()


def _installed_copy() -> Path | None:
    """The installed twin of this folder, if Python has imported the package from a checkout where it was started."""
    folders = (Path(entry, *str(__package__).split(".")) for entry in sys.path)
    return next((folder for folder in folders if os.path.isdir(folder) and not folder.samefile(_HERE)), None)


def _load() -> ModuleType | None:
    if (found := _imported()) is not None:
        return found
    copy = _installed_copy()
    if copy is not None and _kernel_sources(copy) != _kernel_sources(_HERE):
        advice = f"It hides another version in {copy.parent}: start in another folder, or install it again."
    elif copy is not None and (found := _borrowed(copy)) is not None:
        return found
    elif copy is None and (_HERE.parents[1] / "setup.py").exists():
        advice = "That is a checkout: install it as its README says, with a C compiler at hand."
    else:
        advice = "Install a C compiler and Python's headers, and then install sage_cpfactor again."
    warnings.warn(
        f"sage_cpfactor runs from {_HERE.parent} without its compiled kernel, so it is just as exact but much slower. "
        + advice,
        RuntimeWarning,
        stacklevel=2,
    )
    return None


kernel = _load()


def fastest(twin: ModuleType, entry: Any = 0) -> ModuleType:
    """The kernel takes integers only. A twin takes an ``entry`` of any real field."""
    return twin if kernel is None or hasattr(entry, "parent") else kernel
