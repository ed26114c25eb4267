"""Ways to make the floats and the searches lie. The routines are found by watching, so that none is forgotten."""

import importlib
import inspect
import pkgutil
import sys
from contextlib import contextmanager
from functools import wraps

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize

import sage_cpfactor
from sage_cpfactor._sage import QQ
from sage_cpfactor.runtime import isolation
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.core.finding import Finding

_LAYERS = ("algebra", "copositive", "voronoi", "search", "rank", "optimization")
_LIBRARIES = {
    np.linalg: "cholesky eigh eigvalsh lstsq matrix_rank norm pinv qr solve svd",
    scipy.linalg: "cho_factor cho_solve lstsq qr solve_triangular",
    scipy.optimize: "lsq_linear nnls",
}


def _own_modules():
    names = [module.name for module in pkgutil.walk_packages(sage_cpfactor.__path__, "sage_cpfactor.")]
    return [importlib.import_module(name) for name in names if name.split(".")[1] in _LAYERS]


def routines():
    """Each function and method of the searching layers, and the libraries' solvers: its owner and name, by title."""
    found = {
        f"{library.__name__}.{name}": (library, name) for library, names in _LIBRARIES.items() for name in names.split()
    }
    for module in _own_modules():
        classes = [x for x in vars(module).values() if inspect.isclass(x) and x.__module__ == module.__name__]
        for owner in (module, *classes):
            for name, x in vars(owner).items():
                is_cost = name.endswith(("cost", "effort", "credit"))  # a lie about those would only defeat the limit
                if inspect.isfunction(x) and x.__module__ == module.__name__ and not is_cost:
                    found[f"{module.__name__.partition('.')[2]}.{x.__qualname__}"] = owner, name
    return found


@contextmanager
def filtered(filters):
    """While this lasts, what each routine returns or yields goes through its filter. Nothing is forked."""
    from sage_cpfactor.search.portfolio import PORTFOLIO

    def through(function, change):
        @wraps(function)
        def returning(*arguments, **options):
            return change(function(*arguments, **options), arguments)

        @wraps(function)
        def yielding(*arguments, **options):
            steps = function(*arguments, **options)
            while True:
                try:
                    item = next(steps)
                except StopIteration as end:
                    return change(end.value, arguments)
                yield change(item, arguments)

        return yielding if inspect.isgeneratorfunction(function) else returning

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isolation, "_is_helper", True)
        replaced = {}
        for (owner, name), change in filters.items():
            original = getattr(owner, name)
            replaced[id(original)] = through(original, change)
            patch.setattr(owner, name, replaced[id(original)])
        for module in [module for name, module in sys.modules.items() if name.startswith("sage_cpfactor.")]:
            for name, x in list(vars(module).items()):
                if id(x) in replaced:
                    patch.setattr(module, name, replaced[id(x)])
        for algorithm, rows in PORTFOLIO.items():
            patch.setitem(PORTFOLIO, algorithm, [r._replace(search=replaced.get(id(r.search), r.search)) for r in rows])
        yield


@contextmanager
def limited(effort):
    """Each call within this block ends in Undecided after this much counted effort. Yields their budgets."""
    budgets, start = [], Budget.__init__

    def starting(self, *arguments, **options):
        start(self, *arguments, **options)
        self._most_effort, self._effort_name = effort, "the test's effort"
        budgets.append(self)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Budget, "__init__", starting)
        yield budgets


def _floats_changed(value, change):
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return change(value)
    if isinstance(value, float):
        return float(change(np.array(value)))
    if type(value) is list or isinstance(value, tuple):
        if not any(isinstance(x, float | np.ndarray | tuple) for x in value[:4]):
            return value
        items = [_floats_changed(x, change) for x in value]
        return value._make(items) if hasattr(value, "_make") else type(value)(items)
    return value


def has_floats(value):
    seen = []
    _floats_changed(value, lambda x: seen.append(x) or x)
    return bool(seen)


def float_lies():
    """By name, the filters that make any floats NaN, junk, or what a caller hopes for: definite, or with no error."""
    rng = np.random.default_rng(0)
    changes = {
        "NaN": lambda x: np.full_like(x, np.nan),
        "junk": lambda x: rng.standard_normal(x.shape),
        "positive": lambda x: np.abs(x) + 1,
        "zero": np.zeros_like,
    }
    return {name: (lambda value, _, change=change: _floats_changed(value, change)) for name, change in changes.items()}


def finding_lies():
    """By name, the filters that make a search on a block claim success at once, with a false finding."""

    def unit(n):
        return [[int(i == j) for j in range(n)] for i in range(n)]

    claims = {
        "no terms": lambda n: Finding("lie", []),
        "nothing": lambda n: Finding("lie"),
        "junk terms": lambda n: Finding("lie", [(QQ.one(), tuple(row)) for row in unit(n)]),
        "a theorem": lambda n: Finding("lie", [], by_theorem=(list(range(n)),)),
        "a theorem for each index": lambda n: Finding("lie", [], by_theorem=tuple([i] for i in range(n))),
        "a witness that is not copositive": lambda n: Finding("lie", witness=[[-x for x in row] for row in unit(n)]),
        "a witness that does not separate": lambda n: Finding("lie", witness=unit(n)),
    }
    return {name: (lambda _, arguments, claim=claim: claim(arguments[0].n)) for name, claim in claims.items()}
