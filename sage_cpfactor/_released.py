"""Where released versions kept the classes that their pickles and their manual name. These paths stay valid."""

import sys
from types import ModuleType

from .algebra.fields import RationalParts
from .certificates.factorization import CPFactorization
from .certificates.witness import SeparatingWitness
from .reading.values import RoundedInputWarning

_PATHS: dict[str, list[type]] = {
    "certificates": [CPFactorization, SeparatingWitness],
    "fields": [RationalParts],
    "inputs": [RoundedInputWarning],
}
# These are named too, and are still where they were: all of `errors`; `farey.FareyPath`; and in `voronoi`,
# `cone.VoronoiCone`, `graph.NeighbourGraph`, `perfect._unpickle`, `pivots.Frontier`, `walker.NeighbourWalker` and
# `walker.Step`. Newer pickles name each class where it is now, so whatever moves a class must add it above.

for _name, _classes in _PATHS.items():
    _module = sys.modules.setdefault(f"{__package__}.{_name}", ModuleType(f"{__package__}.{_name}"))
    vars(_module).update({cls.__name__: cls for cls in _classes})
    setattr(sys.modules[str(__package__)], _name, _module)
