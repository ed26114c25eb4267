"""Pickles that arrive in any thread."""

import pickle
from typing import Any, ClassVar

from .._sage import SageObject, require_pari


class Sealed(SageObject):
    """An object whose irrational numbers stay pickled until it is first used.

    Unpickling them needs PARI. But a process pool unpickles its results in a thread of its own, which would crash.
    """

    # For attributes that may be unset, as in an old pickle. A default on the class would hide the sealed value.
    _DEFAULTS: ClassVar[dict[str, Any]] = {}

    def _is_irrational(self) -> bool:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        state = self.__dict__
        return state if "_sealed" in state or not self._is_irrational() else {"_sealed": pickle.dumps(state)}

    def __getattr__(self, name: str) -> Any:
        if "_sealed" not in self.__dict__ and name in self._DEFAULTS:
            return self._DEFAULTS[name]
        if "_sealed" not in self.__dict__ or name.startswith("__"):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        require_pari()
        self.__dict__.update(pickle.loads(self._sealed))  # part of a pickle that the user chose to load
        del self.__dict__["_sealed"]
        return getattr(self, name)
