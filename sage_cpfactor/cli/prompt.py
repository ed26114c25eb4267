"""Sage's prompt, or a Sage script, with Sage's names and this package's at hand. ``make sage`` runs it.

    python -m sage_cpfactor.cli.prompt [SCRIPT [ARGUMENT ...]]

The ``sage`` command of passagemath cannot do this: without ``sage.all``, it knows no matrices and runs no scripts.
"""

import sys
import tokenize
import traceback
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from .. import __version__
from .._sage import AA, QQ, QQbar, has_symbolics, preparsed, start_prompt, user_names
from .terminal import BAD_INPUT, explain, say


def _with_algebraic_roots(sage_sqrt: Any) -> Any:
    def sqrt(x: Any, *arguments: Any, **options: Any) -> Any:
        """The square root of x. That of an exact number is exact: rational if it can be, or else in AA or QQbar."""
        try:
            return sage_sqrt(x, *arguments, **options)
        except ImportError:  # Sage turns to its symbolic ring, even for the root of 4
            if x in QQ and QQ(x).is_square():
                return QQ(x).sqrt(*arguments, **options)
            return (AA if QQbar(x) in AA else QQbar)(x).sqrt(*arguments, **options)

    return sqrt


def _names() -> dict[str, Any]:
    package, names = import_module("sage_cpfactor"), user_names()
    if not has_symbolics():
        names["sqrt"] = _with_algebraic_roots(names["sqrt"])
    return names | {name: getattr(package, name) for name in package.__all__} | {"sage_cpfactor": package}


def _banner() -> str:
    lines = [
        f"Sage, with sage_cpfactor {__version__} imported. Ctrl-D leaves. Try:",
        "    cp_factorization(matrix(QQ, [[2, 1/2], [1/2, 1]]))",
    ]
    if not has_symbolics():
        lines.append("This Sage has no symbolic ring: sqrt(2) is exact, in AA, but there is no pi, var() or 2^(1/3).")
    return "\n".join(lines)


def _run(arguments: Sequence[str]) -> int:
    """Run a script as the main program. As in Sage, one that is named ``*.py`` is not preparsed."""
    path = Path(arguments[0])
    try:
        with tokenize.open(path) as file:
            source = file.read()
    except OSError as error:
        say(explain(error))
        return BAD_INPUT
    except (SyntaxError, UnicodeError):
        say(f"{path} is not a script: it must be text in UTF-8")
        return BAD_INPUT
    script = ModuleType("__main__")
    # With this module's spec, a spawned worker imports it, and does not try to run the script as Python.
    vars(script).update(_names(), __file__=str(path), __spec__=__spec__)
    sys.modules["__main__"], sys.argv, sys.path[0] = script, list(arguments), str(path.resolve().parent)
    try:
        exec(compile(source if path.suffix == ".py" else preparsed(source, vars(script)), path, "exec"), vars(script))
    except Exception as error:
        own_frame = error.__traceback__
        traceback.print_exception(type(error), error, own_frame and own_frame.tb_next)
        return 1
    return 0


def main(arguments: Sequence[str]) -> int:
    if arguments:
        return _run(arguments)
    print(_banner(), flush=True)
    start_prompt(_names())
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
