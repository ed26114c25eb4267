"""Sage's ``?`` shows no keyword's default, and no class's parameters. So the docstrings must."""

import inspect
import re
from contextlib import suppress

import pytest

import sage_cpfactor
from sage_cpfactor.voronoi.graph import NeighbourGraph


def public(name, thing):
    yield name, thing
    if inspect.ismodule(thing):
        for part in thing.__all__:
            yield from public(f"{name}.{part}", getattr(thing, part))
    elif inspect.isclass(thing):
        for part, method in inspect.getmembers(thing, callable):
            if not part.startswith("_") and str(getattr(method, "__module__", "")).startswith("sage_cpfactor"):
                yield f"{name}.{part}", method


PUBLIC = dict([*public("sage_cpfactor", sage_cpfactor), *public("NeighbourGraph", NeighbourGraph)])


def defaults(thing):
    with suppress(TypeError, ValueError):  # a module, or an exception that has Python's constructor
        parameters = inspect.signature(thing.__init__ if inspect.isclass(thing) else thing).parameters.values()
        return {own.name: own.default for own in parameters if own.default is not own.empty}
    return {}


def test_each_default_is_stated():
    missing = []
    for name, thing in PUBLIC.items():
        if inspect.isclass(thing) and issubclass(thing, BaseException):
            continue
        entries = re.findall(r"^- (.*?) -- \(default: (.*?)\)(?: |$)", inspect.getdoc(thing), re.MULTILINE)
        stated = {option: value.strip("`") for options, value in entries for option in re.findall(r"\w+", options)}
        missing += [
            f"{name}: - ``{option}`` -- (default: {value!r})"
            for option, value in defaults(thing).items()
            if stated.get(option) != repr(value).replace("e-0", "e-")
        ]
    assert missing == []


def test_each_docstring_is_sound_markup():
    core = pytest.importorskip("docutils.core")
    for name, thing in PUBLIC.items():
        text = re.sub(r":(class|func|meth):", "", inspect.getdoc(thing))  # roles that only Sphinx knows
        assert "system_message" not in core.publish_doctree(text).pformat(), name
        assert "may import" not in text and '``"' not in text, name  # Sage would show doubled quotes
