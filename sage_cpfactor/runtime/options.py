"""The options of a call, checked: they may come from Python, NumPy or Sage."""

import math
import numbers
from typing import Any


def count(value: Any, name: str) -> int:
    """Return an option that counts something as an ``int``, whether it came from Python, NumPy or Sage."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < 0:
        raise ValueError(f"{name} must not be negative, but it is {value}")
    return int(value)


def choice(value: Any, name: str, known: tuple[str, ...]) -> str:
    """Return an option that must be one of the ``known`` words."""
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}")
    return value


def seconds(value: Any, name: str) -> float:
    """Return an option that is a span of time as a ``float``."""
    if isinstance(value, str | bytes | bool) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a number of seconds, not {value!r}")
    if not value >= 0:
        raise ValueError(f"{name} must be at least 0 seconds, but it is {value}")
    return float(value) if value < 1e300 else math.inf
