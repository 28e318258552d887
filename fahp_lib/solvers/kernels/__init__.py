"""An accelerator for `fahp_lib.algorithms`: the same arithmetic, as loops that Numba compiles."""
