"""The solvers as users call them: checked arguments in, a `Design` out.

The modules here wrap the paper's method, which is in `fahp_lib.algorithms`. What goes beyond the
paper is `direct/` and `bound`. `kernels/` only makes things faster, and nobody has to read it.
"""
