"""Energy-efficient hybrid precoding with a fully-adaptive-connected structure.

>>> import fahp_lib as fahp
>>> problem = fahp.Problem(fahp.rayleigh_channel(n_rx=16, n_tx=16, rng=0), n_rf=4)
>>> design = fahp.ma_fahp(problem, rng=0)
>>> design.converged and design.energy_efficiency <= fahp.upper_bound(problem)
True
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

# Each public name and its module, as __init__.pyi lists them. A name is imported when first used,
# so that `fahp --help` waits for nothing and a browser loads only the packages that a demo needs.
_STUB = ast.parse(Path(__file__).with_suffix(".pyi").read_bytes())
_HOMES = {alias.name: line.module for line in _STUB.body for alias in line.names}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
