"""Beyond the paper: a search that maximises the energy efficiency itself, and fits no target."""

from fahp_lib.solvers.direct.search import direct_fahp

__all__ = ["direct_fahp"]
